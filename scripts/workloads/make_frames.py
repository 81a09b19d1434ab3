"""Writes 3 million seeded frames of 128 compressed log-posteriors, their alignments, and a monophone model.

usage: make_frames.py OUT_DIR [COPIES]

Sentences are drawn from a lexicon by Zipf's law, so contexts recur as they do in speech. Further copies repeat the
utterances under new keys: more frames in the same contexts.
"""
import math
import struct
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lang import PHONES, STATES, topology

UTTERANCES, CLASSES, WORDS = 6000, 128, 1000
LENGTHS = range(200, 801, 3)
SILENCE = 1
FRAMES_IN_WORD = 40


def monophone_model() -> str:
    """State i, counted over all phones, has the transition ids 2i + 1 (its self-loop) and 2i + 2."""
    states = PHONES * STATES
    triples = "".join(f"{i // STATES + 1} {i % STATES} {i}\n" for i in range(states))
    log_probabilities = f"{math.log(0.75)} {math.log(0.25)} " * states
    return (f"<TransitionModel>\n{topology()}<Triples> {states}\n{triples}</Triples>\n"
            f"<LogProbs>\n [ 0 {log_probabilities}]\n</LogProbs>\n</TransitionModel>\n")


def compressed_log_posteriors(rng: np.random.Generator, frames: int, classes: int = CLASSES) -> bytes:
    """Kaldi's CM matrix: for each column four 16-bit percentiles, then a byte a value, on straight pieces between."""
    logits = 3 * rng.standard_normal((frames, classes))
    columns = (logits - np.log(np.exp(logits).sum(1, keepdims=True))).T
    least, span = columns.min(), np.ptp(columns)
    percentiles = np.round((np.percentile(columns, [0, 25, 75, 100], axis=1).T - least) / span * 65535)
    codes = [np.interp(column, least + knots * span / 65535, [0, 64, 192, 255])
             for column, knots in zip(columns, percentiles)]
    header = b"\0BCM " + struct.pack("<ffii", least, span, frames, classes)
    return b"".join([header, percentiles.astype("<u2").tobytes(), np.round(codes).astype("u1").tobytes()])


def alignment(rng: np.random.Generator, lexicon: list[NDArray[np.int64]], frequency: NDArray[np.float64],
              frames: int) -> bytes:
    words = rng.choice(WORDS, frames // FRAMES_IN_WORD, p=frequency)
    phones = np.concatenate([[SILENCE], *(lexicon[word] for word in words), [SILENCE]])
    states = ((phones[:, None] - 1) * STATES + np.arange(STATES)).ravel()
    stays = 1 + rng.multinomial(frames - len(states), np.full(len(states), 1 / len(states)))
    entries = np.zeros(frames, dtype=[("size", "i1"), ("id", "<i4")])
    entries["size"], entries["id"] = 4, np.repeat(2 * states + 1, stays)
    entries["id"][np.cumsum(stays) - stays] += 1
    return b"\0B" + struct.pack("<bi", 4, frames) + entries.tobytes()


def main(out: Path, copies: int = 1) -> None:
    rng = np.random.default_rng(1)
    out.mkdir(parents=True, exist_ok=True)
    (out / "mono.mdl").write_text(monophone_model())

    lexicon = [rng.integers(SILENCE + 1, PHONES + 1, rng.integers(2, 7)) for _ in range(WORDS)]
    frequency = 1 / np.arange(1, WORDS + 1)
    matrices = {frames: compressed_log_posteriors(rng, frames) for frames in LENGTHS}
    utterances = [(matrices[frames], alignment(rng, lexicon, frequency / frequency.sum(), frames))
                  for frames in rng.choice(LENGTHS, UTTERANCES)]
    with open(out / "frames.ark", "wb") as frames_file, open(out / "ali.ark", "wb") as alignments_file:
        for index, (matrix, ids) in enumerate(utterances * copies):
            key = b"utt%07d " % index
            frames_file.write(key + matrix)
            alignments_file.write(key + ids)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
