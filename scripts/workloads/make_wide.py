"""Writes wide log-posteriors for `kltree tie`, with a lang directory and an alignment directory.

usage: make_wide.py OUT_DIR [SCALE]

At scale 1 there are 340,000 frames over 3,000 classes, which take 4.1 GB as floats:

    kltree tie OUT_DIR/lang OUT_DIR/ali ark:OUT_DIR/post.JOB.ark out

The alignments are spliced from the phones of testdata/prompts, each with its real states and durations. After any phone
the speech may go on from another place where the same phone was said, so more speech brings new contexts, as in a
real corpus. A frame's logits are a linear function of its state, its two neighbours and noise.
"""
import gzip
import shutil
import struct
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PROMPTS = Path(__file__).resolve().parents[2] / "testdata/prompts"
FRAMES, CLASSES, JOBS = 340_000, 3000, 4
UTTERANCE_FRAMES = (200, 600)

# The chance that the speech goes on from another place after a phone.
JUMP = 0.8

# The logits are made from so many hidden values, in which the state, a neighbour and noise have these deviations.
HIDDEN, STATE_SCALE, NEIGHBOUR_SCALE, NOISE_SCALE = 48, 3.0, 1.0, 1.5

# Kaldi writes each integer of a binary file after a byte that gives its size.
INTEGER = np.dtype([("size", "u1"), ("value", "<i4")])

Integers = NDArray[np.int32]
Floats = NDArray[np.float32]


class Phone(NamedTuple):
    """One spoken phone, with the transition id and the HMM state of each frame."""

    phone: int
    ids: Integers
    states: Integers


def read_transitions() -> Integers:
    """The phone and the HMM state of each transition id."""
    arcs: dict[int, list[int]] = {}
    for entry in (PROMPTS / "lang/topo").read_text().split("<ForPhones>")[1:]:
        phones, states = entry.split("</ForPhones>")
        counts = [state.count("<Transition>") for state in states.split("</State>")]
        arcs.update({int(phone): counts for phone in phones.split()})

    model = (PROMPTS / "ali/final.mdl").read_bytes()
    triples = np.frombuffer(model[model.index(b"<Triples> ") + len(b"<Triples> "):model.index(b"</Triples>")], INTEGER)
    pairs = triples["value"][1:].reshape(-1, 3)[:, :2]
    rows = [(phone, state) for phone, state in pairs for _ in range(arcs[phone][state])]
    return np.array([(0, 0), *rows], np.int32)


def read_alignments() -> Iterator[Integers]:
    for path in sorted(PROMPTS.glob("ali/ali.*.gz")):
        for line in gzip.decompress(path.read_bytes()).splitlines():
            yield np.array([int(word) for word in line.split()[1:]], np.int32)


def read_phones() -> list[Phone]:
    """All phones of the prompts in their order. A phone begins where its HMM enters the first state."""
    transitions = read_transitions()
    phones = []
    for ids in read_alignments():
        is_first = transitions[ids, 1] == 0
        for part in np.split(ids, 1 + np.flatnonzero(is_first[1:] & ~is_first[:-1])):
            phones.append(Phone(int(transitions[part[0], 0]), part, transitions[part, 1]))
    return phones


def splice(rng: np.random.Generator, spoken: list[Phone]) -> Iterator[list[Phone]]:
    """Utterances without end."""
    places = defaultdict(list)
    for place, phone in enumerate(spoken):
        places[phone.phone].append(place)

    place = 0
    while True:
        utterance, frames_left = [], int(rng.integers(*UTTERANCE_FRAMES))
        while frames_left > 0:
            utterance.append(spoken[place])
            frames_left -= len(spoken[place].ids)
            if rng.random() < JUMP:
                others = places[spoken[place].phone]
                place = others[rng.integers(len(others))]
            place = (place + 1) % len(spoken)
        yield utterance


class Network:
    """A stand-in for a trained network."""

    def __init__(self, rng: np.random.Generator, phones: int, states: int) -> None:
        self.rng = rng
        self.of_state = self.normal(STATE_SCALE, phones, states, HIDDEN)
        self.of_left = self.normal(NEIGHBOUR_SCALE, phones, HIDDEN)
        self.of_right = self.normal(NEIGHBOUR_SCALE, phones, HIDDEN)
        self.weights = self.normal(HIDDEN**-0.5, HIDDEN, CLASSES)

    def normal(self, deviation: float, *shape: int) -> Floats:
        return np.float32(deviation) * self.rng.standard_normal(shape, np.float32)

    def log_posteriors(self, utterance: list[Phone]) -> Floats:
        phones = [0, *(phone.phone for phone in utterance), 0]
        hidden = np.concatenate([
            self.of_state[phone.phone, phone.states] + self.of_left[left] + self.of_right[right]
            for left, phone, right in zip(phones[:-2], utterance, phones[2:], strict=True)
        ])
        logits: Floats = (hidden + self.normal(NOISE_SCALE, *hidden.shape)) @ self.weights
        logits -= np.log(np.exp(logits).sum(axis=1, keepdims=True))
        return logits


def integers(*values: int) -> bytes:
    return b"".join(struct.pack("<bi", 4, value) for value in values)


def main(out: Path, scale: float) -> None:
    shutil.copytree(PROMPTS / "lang", out / "lang", dirs_exist_ok=True)
    (out / "ali").mkdir(exist_ok=True)
    shutil.copy(PROMPTS / "ali/final.mdl", out / "ali")
    (out / "ali/num_jobs").write_text(f"{JOBS}\n")

    rng, spoken = np.random.default_rng(1), read_phones()
    network = Network(rng, *(read_transitions().max(axis=0) + 1))
    utterances = enumerate(splice(rng, spoken))
    for job in range(1, JOBS + 1):
        with gzip.open(out / f"ali/ali.{job}.gz", "wb") as alignments, open(out / f"post.{job}.ark", "wb") as table:
            frames = 0
            while frames < scale * FRAMES / JOBS:
                number, utterance = next(utterances)
                key = f"utt{number:07d} \0B".encode()
                ids = np.concatenate([phone.ids for phone in utterance])
                alignments.write(key + integers(len(ids), *ids))
                table.write(key + b"FM " + integers(len(ids), CLASSES))
                table.write(network.log_posteriors(utterance).data)
                frames += len(ids)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) == 3 else 1)
