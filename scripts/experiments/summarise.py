#!/usr/bin/env python3
"""Prints error rates as a Markdown table, each with a paired 95% interval for its change from a baseline.

A folder holds the scores of one corpus: a file SYSTEM.SIZE.SEED for each run, with a line "utterance speaker errors
words leaves" for each utterance. With several folders, the last column is the mean of their changes.
"""

import argparse
import random
from collections import Counter, defaultdict
from pathlib import Path
from statistics import fmean, quantiles
from typing import NamedTuple

RESAMPLES = 1000


class Run(NamedTuple):
    errors: list[int]  # by speaker, or by utterance if there is only one speaker
    words: int
    leaves: int


class System(NamedTuple):
    name: str
    size: str


Seeds = dict[str, Run]
Scores = dict[System, Seeds]


class Change(NamedTuple):
    """A relative change in errors, in per cent, and what it was in each resample."""

    value: float
    resamples: list[float]

    def __str__(self) -> str:
        low, *_, high = quantiles(self.resamples, n=40)
        return f"{self.value:+.1f}% ({low:+.1f}, {high:+.1f})"


def read_run(path: Path) -> Run:
    rows = [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
    has_speakers = len({speaker for _, speaker, *_ in rows}) > 1
    errors: Counter[str] = Counter()
    for utterance, speaker, count, *_ in rows:
        errors[speaker if has_speakers else utterance] += int(count)
    return Run([errors[key] for key in sorted(errors)], sum(int(row[3]) for row in rows), int(rows[0][4]))


def read_scores(folder: Path) -> Scores:
    scores: Scores = defaultdict(dict)
    for path in folder.glob("*.*.*[0-9]"):
        name, size, seed = path.name.rsplit(".", 2)
        scores[System(name, size)][seed] = read_run(path)
    return dict(scores)


def error_rate(seeds: Seeds) -> float:
    return 100 * fmean(sum(run.errors) / run.words for run in seeds.values())


def compare(ours: Seeds, theirs: Seeds, generator: random.Random) -> Change | None:
    """A resample draws seeds and speakers, the same for both sides. So the interval covers the luck of training as
    well as the choice of speakers."""
    pairs = [(ours[seed], theirs[seed]) for seed in sorted(ours.keys() & theirs.keys())]
    if not pairs:
        return None

    def change(runs: list[tuple[Run, Run]], speakers: list[int]) -> float:
        new, old = (sum(pair[side].errors[speaker] for pair in runs for speaker in speakers) for side in (0, 1))
        return 100 * (new / old - 1)

    everyone = list(range(len(pairs[0][0].errors)))
    resamples = [
        change(generator.choices(pairs, k=len(pairs)), generator.choices(everyone, k=len(everyone)))
        for _ in range(RESAMPLES)
    ]
    return Change(change(pairs, everyone), resamples)


def baseline_for(system: System, scores: Scores, baseline: str) -> System | None:
    """The baseline of the same size, or else its best size."""
    sizes = [other for other in scores if other.name == baseline]
    if system.name == baseline or not sizes:
        return None
    same_size = System(baseline, system.size)
    return same_size if same_size in scores else min(sizes, key=lambda other: error_rate(scores[other]))


def describe(system: System, corpora: list[Scores], baselines: list[str]) -> list[str]:
    generator = random.Random(0)
    cells = [system.name, system.size]
    changes = []
    for scores, baseline in zip(corpora, baselines):
        if system not in scores:
            cells += [""] * 4
            continue
        seeds = scores[system]
        if "." in baseline and System(*baseline.rsplit(".", 1)) in scores:
            other: System | None = System(*baseline.rsplit(".", 1))
        else:
            other = baseline_for(system, scores, baseline)
        change = compare(seeds, scores[other], generator) if other and other != system else None
        leaves = fmean(run.leaves for run in seeds.values())
        cells += [f"{leaves:.0f}", f"{len(seeds)}", f"{error_rate(seeds):.2f}", f"{change or ''}"]
        changes += [change] if change else []

    if len(corpora) == 1:
        return cells
    if len(changes) < len(corpora):
        return [*cells, ""]
    resamples = [fmean(values) for values in zip(*(change.resamples for change in changes))]
    return [*cells, f"{Change(fmean(change.value for change in changes), resamples)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument(
        "--baseline",
        action="append",
        required=True,
        help="SYSTEM, to compare each size with the same size or else the best; or SYSTEM.SIZE. "
        "Give it once, or once for each folder",
    )
    arguments = parser.parse_args()

    corpora = [read_scores(folder) for folder in arguments.folders]
    baselines = arguments.baseline * len(corpora) if len(arguments.baseline) == 1 else arguments.baseline
    if len(baselines) != len(corpora):
        parser.error("give --baseline once, or once for each folder")
    for folder, scores in zip(arguments.folders, corpora):
        if not scores:
            parser.error(f"no scores in {folder}")

    header = ["System", "Size", *["Leaves", "Seeds", "Errors, %", "Change"] * len(corpora)]
    header += ["Mean change"] if len(corpora) > 1 else []
    systems = {system for scores in corpora for system in scores}
    ordered = sorted(systems, key=lambda system: (system.name, system.size == "auto", system.size.zfill(10)))
    for cells in [header, ["---"] * len(header), *(describe(system, corpora, baselines) for system in ordered)]:
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
