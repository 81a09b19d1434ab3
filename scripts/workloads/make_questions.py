"""Writes 32,000 seeded questions, with a small corpus to ask them of.

usage: make_questions.py OUT_DIR [SCALE]

The files are questions.int, lang, ali and frames.scp for `tie`, and stats, roots.int and topo for `build-tree`. SCALE
multiplies the questions alone. They are random sets of phones, so hardly any is a part of another.
"""
import sys
from pathlib import Path

import numpy as np

import make_corpus
import make_stats
from lang import PHONES

QUESTIONS, SIZES = 32_000, (2, 40)
TRIPHONES, UTTERANCES, CLASSES = 2000, 100, 40


def main(out: Path, scale: float) -> None:
    make_stats.main(out, "gaussian", TRIPHONES)
    make_corpus.main(out, UTTERANCES, CLASSES, 1)
    rng = np.random.default_rng(1)
    with open(out / "questions.int", "w") as questions:
        for size in rng.integers(*SIZES, round(QUESTIONS * scale)):
            print(*np.sort(rng.choice(PHONES, size, replace=False)) + 1, file=questions)


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 1)
