#!/usr/bin/env python3
"""Prints error rates as a Markdown table, each with a paired 95% interval for its change from a baseline.

The folder holds a file SYSTEM.SIZE.SEED for each run, with a line "utterance errors phones leaves" for each
utterance. A size that the baseline lacks is compared with the baseline's best size.
"""

import argparse
import random
from collections import defaultdict
from pathlib import Path
from statistics import fmean, quantiles
from typing import NamedTuple

RESAMPLES = 2000


class Run(NamedTuple):
    errors: list  # by utterance
    phones: int
    leaves: int


def read_runs(folder):
    """Returns runs[system][size][seed]."""
    runs = defaultdict(lambda: defaultdict(dict))
    for path in sorted(folder.glob("*.*.*[0-9]")):
        system, size, seed = path.name.rsplit(".", 2)
        rows = sorted(line.split() for line in path.read_text().splitlines())
        errors = [int(row[1]) for row in rows]
        runs[system][size][seed] = Run(errors, sum(int(row[2]) for row in rows), int(rows[0][3]))
    return runs


def error_rate(runs):
    return 100 * fmean(sum(run.errors) / run.phones for run in runs)


def pool(runs):
    """The errors of each utterance, summed over the runs."""
    return [sum(errors) for errors in zip(*(run.errors for run in runs))]


def describe_change(ours, theirs):
    """The relative change in errors. Each side is a list of runs for each seed.

    A resample draws seeds and utterances, the same ones for both sides, so the interval covers the luck of training
    as well as the choice of sentences.
    """
    pairs = [(pool(a), pool(b)) for a, b in zip(ours, theirs)]
    utterances = range(len(pairs[0][0]))

    def change(seeds, chosen):
        totals = [sum(pair[side][u] for pair in seeds for u in chosen) for side in (0, 1)]
        return 100 * (totals[0] / totals[1] - 1)

    generator = random.Random(0)
    draws = [
        change(generator.choices(pairs, k=len(pairs)), generator.choices(utterances, k=len(utterances)))
        for _ in range(RESAMPLES)
    ]
    low, *_, high = quantiles(draws, n=40)
    return f"{change(pairs, utterances):+.1f}% ({low:+.1f} to {high:+.1f})"


def row(system, label, ours, theirs):
    """One line of the table. Each side is a list, over sizes, of runs by seed."""
    seeds = sorted(set.intersection(*(set(runs) for runs in ours + theirs)))
    if not seeds:
        return None
    by_seed = [[runs[seed] for runs in ours] for seed in seeds]
    every = [run for runs in by_seed for run in runs]
    change = describe_change(by_seed, [[runs[seed] for runs in theirs] for seed in seeds]) if theirs else ""
    leaves = fmean(run.leaves for run in every)
    return f"| {system} | {label} | {leaves:.0f} | {len(seeds)} | {error_rate(every):.2f} | {change} |"


def rows(system, sizes, baseline):
    best = min(baseline.values(), key=lambda runs: error_rate(runs.values()), default=None)
    compared = best is not None and sizes is not baseline
    for size in sorted(sizes, key=lambda name: name.zfill(10) if name.isdigit() else name):
        yield row(system, size, [sizes[size]], [baseline.get(size, best)] if compared else [])
    shared = [size for size in sizes if size in baseline]
    if len(shared) > 1:
        theirs = [baseline[size] for size in shared] if compared else []
        yield row(system, "all", [sizes[size] for size in shared], theirs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("baseline", help="the system that the others are compared with")
    arguments = parser.parse_args()

    runs = read_runs(arguments.folder)
    if not runs:
        parser.error(f"no scores in {arguments.folder}")
    print(f"| System | Size | Leaves | Seeds | Phone errors, % | Change from {arguments.baseline} |")
    print("|---|---|---:|---:|---:|---|")
    for system, sizes in runs.items():
        for line in filter(None, rows(system, sizes, runs.get(arguments.baseline, {}))):
            print(line)


if __name__ == "__main__":
    main()
