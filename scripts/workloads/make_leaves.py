"""Writes Gaussian statistics from which one root grows 8,000 leaves, for the time and memory of merging them.

usage: make_leaves.py OUT_DIR [SCALE]

The files are stats, roots.int (one root for all phones), questions.qst and topo. The kltree that KLTREE names clusters
the phones. SCALE multiplies the contexts; grow that many times the leaves.
"""
import sys
from pathlib import Path

import make_stats
from lang import PHONES
from questions import cluster_and_compile

TRIPHONES = 10_000


def main(out: Path, scale: float) -> None:
    make_stats.main(out, "gaussian", round(TRIPHONES * scale))
    (out / "roots.int").write_text("shared split " + " ".join(map(str, range(1, PHONES + 1))) + "\n")
    cluster_and_compile(out)


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 1)
