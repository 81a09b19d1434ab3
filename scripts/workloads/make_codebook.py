"""Writes the top 100 weights of 10,000 Gaussians, summed over 250,000 seeded frames in contexts of five phones.

usage: make_codebook.py OUT_DIR [SCALE]

The files are stats, codebook.dubm, roots.int (one root for all phones), questions.qst and topo. The kltree that KLTREE
names sums the frames and clusters the phones. SCALE multiplies the frames and the vocabulary, and so the contexts.
"""
import struct
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lang import BASES, PHONES, STATES, VARIANTS
from make_frames import SILENCE, monophone_model
from make_stats import INFLUENCE, TRAITS, write_lang
from questions import cluster_and_compile, kltree

UTTERANCES, WORDS, GAUSSIANS, DIMENSION, TOP = 950, 60, 10_000, 39, 100
WORDS_IN_UTTERANCE, MEAN_STAY = 6, 4.3
WINDOW = ["--context-width=5", "--central-position=2"]

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def matrix(values: Floats) -> bytes:
    return b"FM " + struct.pack("<bibi", 4, len(values), 4, DIMENSION) + values.astype("<f4").tobytes()


def alignment(states: Integers, stays: Integers) -> bytes:
    entries = np.zeros(stays.sum(), dtype=[("size", "i1"), ("id", "<i4")])
    entries["size"], entries["id"] = 4, np.repeat(2 * states + 1, stays)
    entries["id"][np.cumsum(stays) - stays] += 1
    return b"\0B" + struct.pack("<bi", 4, len(entries)) + entries.tobytes()


def write_speech(out: Path, rng: np.random.Generator, scale: float) -> Floats:
    """Writes frames.ark and ali.ark, and returns the frames. A state's frames share a part of their noise."""
    lexicon = [rng.integers(SILENCE + 1, PHONES + 1, rng.integers(2, 5)) for _ in range(round(WORDS * scale))]
    frequency = 1 / np.arange(1, len(lexicon) + 1)
    traits = rng.standard_normal((BASES, TRAITS))[(np.arange(PHONES + 1) - 1) // VARIANTS]
    effect = rng.standard_normal((STATES, 3, TRAITS, DIMENSION)) * INFLUENCE[:, :, None, None]
    utterances = []
    with open(out / "frames.ark", "wb") as frames_file, open(out / "ali.ark", "wb") as alignments_file:
        for index in range(round(UTTERANCES * scale)):
            words = rng.choice(len(lexicon), WORDS_IN_UTTERANCE, p=frequency / frequency.sum())
            phones = np.concatenate([[SILENCE], *(lexicon[word] for word in words), [SILENCE]])
            triphones = np.stack([np.roll(phones, 1), phones, np.roll(phones, -1)], axis=1)
            means = np.einsum("pkt,sktd->psd", traits[triphones], effect).reshape(-1, DIMENSION)
            stays = rng.geometric(1 / MEAN_STAY, len(means))
            frames = np.repeat(means + 1.5 * rng.standard_normal(means.shape), stays, axis=0)
            frames += rng.standard_normal(frames.shape)
            key = b"utt%07d " % index
            frames_file.write(key + b"\0B" + matrix(frames))
            alignments_file.write(key + alignment(((phones[:, None] - 1) * STATES + np.arange(STATES)).ravel(), stays))
            utterances.append(frames)
    return np.concatenate(utterances)


def write_codebook(path: Path, rng: np.random.Generator, frames: Floats) -> None:
    """The Gaussians are centred on random frames, and about as wide as all frames together."""
    means = frames[rng.choice(len(frames), GAUSSIANS, replace=False)]
    precisions = rng.uniform(0.8, 1.25, means.shape) / frames.var(axis=0)
    weights = b"FV " + struct.pack("<bi", 4, GAUSSIANS) + np.full(GAUSSIANS, 1 / GAUSSIANS, "<f4").tobytes()
    path.write_bytes(b"\0B<DiagGMM> <WEIGHTS> " + weights + b"<MEANS_INVVARS> " + matrix(means * precisions)
                     + b"<INV_VARS> " + matrix(precisions) + b"</DiagGMM> ")


def main(out: Path, scale: float) -> None:
    rng = np.random.default_rng(1)
    out.mkdir(parents=True, exist_ok=True)
    write_lang(out)
    (out / "sets.int").write_text((out / "roots.int").read_text().replace("shared split ", ""))
    (out / "roots.int").write_text("shared split " + " ".join(map(str, range(1, PHONES + 1))) + "\n")
    (out / "mono.mdl").write_text(monophone_model())
    write_codebook(out / "codebook.dubm", rng, write_speech(out, rng, scale))

    kltree(out, "acc-tree-stats", *WINDOW, "--codebook=codebook.dubm", f"--top={TOP}",
           "mono.mdl", "ark:frames.ark", "ark:ali.ark", "stats")
    (out / "frames.ark").unlink()
    cluster_and_compile(out, *WINDOW)


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 1)
