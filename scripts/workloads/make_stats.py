"""Writes seeded statistics the size of a 1,000-hour English recipe, with topo, roots and phone sets.

usage: make_stats.py OUT_DIR gaussian|log-posterior [TRIPHONES]
"""
import struct
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lang import BASES, PHONES, STATES, VARIANTS, topology

# How far the left, central and right phone move the mean of each state.
INFLUENCE = np.array([[.25, .5, .08], [.15, .6, .15], [.08, .5, .25]])
TRAITS = 6


def write_lang(out: Path) -> None:
    def write(name: str, sets: Iterable[range], prefix: str = "") -> None:
        (out / name).write_text("".join(prefix + " ".join(map(str, phones)) + "\n" for phones in sets))

    phones = range(1, PHONES + 1)
    write("sets.int", (phones[first:first + VARIANTS // 2] for first in range(0, PHONES, VARIANTS // 2)))
    write("roots.int", (phones[first:first + VARIANTS] for first in range(0, PHONES, VARIANTS)), "shared split ")
    write("extra_questions.int", (phones[variant::VARIANTS] for variant in range(VARIANTS)))
    (out / "topo").write_text(topology())


def draw_triphones(rng: np.random.Generator, count: int) -> NDArray[np.int64]:
    weight = 1 / np.sqrt(rng.permutation(PHONES) + 3.0)
    drawn = np.unique(rng.choice(PHONES, (2 * count, 3), p=weight / weight.sum()) + 1, axis=0)
    return np.take(drawn, np.sort(rng.choice(len(drawn), count, replace=False)), axis=0)


def record(state: int, triphone: Sequence[int], frames: float, sums: NDArray[np.float64]) -> bytes:
    left, centre, right = triphone
    event = b"".join(struct.pack("<bi", 4, value) for value in (-1, state, 0, left, 1, centre, 2, right))
    return (b"EV \xfc\4\0\0\0" + event + b"TGCL " + struct.pack("<bdbd", 8, frames, 8, 0.01)
            + b"DM " + struct.pack("<bibi", 4, 2, 4, len(sums) // 2) + sums.tobytes())


def main(out: Path, kind: str, count: int = 170_000) -> None:
    dim = {"gaussian": 40, "log-posterior": 128}[kind]
    rng = np.random.default_rng(1)
    out.mkdir(parents=True, exist_ok=True)
    write_lang(out)

    triphones = draw_triphones(rng, count)
    base = (np.arange(PHONES + 1) - 1) // VARIANTS
    traits = rng.standard_normal((BASES, TRAITS))[base] + 0.3 * rng.standard_normal((PHONES + 1, TRAITS))
    effect = rng.standard_normal((STATES, 3, TRAITS, dim)) * INFLUENCE[:, :, None, None]
    with open(out / "stats", "wb") as file:
        file.write(b"\0BBTS \xfc" + struct.pack("<I", STATES * count))
        for state in range(STATES):
            n = np.ceil(rng.lognormal(4, 1.8, count))[:, None]
            mean = np.sum([traits[triphones[:, k]] @ effect[state, k] for k in range(3)], axis=0)
            mean += rng.standard_normal((count, dim)) / np.sqrt(n)
            if kind == "log-posterior":
                mean -= np.log(np.exp(mean).sum(1, keepdims=True)) + 0.5
            for triphone, frames, row in zip(triphones.tolist(), n[:, 0], mean):
                square = row * row + rng.uniform(0.7, 1.3, dim)
                file.write(record(state, triphone, frames, frames * np.concatenate([row, square])))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], *map(int, sys.argv[3:]))
