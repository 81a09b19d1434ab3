"""Writes what `kltree tie` takes: a lang directory, an alignment directory, and an scp file of log-posteriors.

usage: make_corpus.py OUT_DIR UTTERANCES CLASSES JOBS

Utterances of one length share one stored matrix, so the frames take little disk however many are read.
"""
import gzip
import sys
from pathlib import Path

import numpy as np

from lang import PHONES
from make_frames import SILENCE, WORDS, alignment, compressed_log_posteriors, monophone_model
from make_stats import write_lang

LENGTHS = range(200, 801, 60)


def write_lang_directory(lang: Path) -> None:
    (lang / "phones").mkdir(parents=True, exist_ok=True)
    write_lang(lang / "phones")
    (lang / "phones/topo").replace(lang / "topo")
    (lang / "phones/context_indep.csl").write_text(f"{SILENCE}\n")
    (lang / "phones.txt").write_text("<eps> 0\n" + "".join(f"p{phone} {phone}\n" for phone in range(1, PHONES + 1)))


def write_matrices(rng: np.random.Generator, path: Path, classes: int) -> dict[int, str]:
    """Returns where the matrix of each length lies."""
    places = {}
    with open(path, "wb") as file:
        for frames in LENGTHS:
            places[frames] = f"{path}:{file.tell()}"
            file.write(compressed_log_posteriors(rng, frames, classes))
    return places


def main(out: Path, utterances: int, classes: int, jobs: int) -> None:
    out, rng = out.resolve(), np.random.default_rng(1)
    write_lang_directory(out / "lang")
    places = write_matrices(rng, out / "matrices", classes)

    (out / "ali").mkdir(exist_ok=True)
    (out / "ali/final.mdl").write_text(monophone_model())
    (out / "ali/num_jobs").write_text(f"{jobs}\n")
    lexicon = [rng.integers(SILENCE + 1, PHONES + 1, rng.integers(2, 7)) for _ in range(WORDS)]
    frequency = 1 / np.arange(1, WORDS + 1)
    with open(out / "frames.scp", "w") as script:
        for job in range(1, jobs + 1):
            with gzip.open(out / f"ali/ali.{job}.gz", "wb", compresslevel=6) as archive:
                for index, frames in enumerate(rng.choice(LENGTHS, utterances // jobs)):
                    key = f"job{job:04d}-{index:07d} "
                    script.write(f"{key}{places[frames]}\n")
                    archive.write(key.encode() + alignment(rng, lexicon, frequency / frequency.sum(), frames))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
