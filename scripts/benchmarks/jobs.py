"""Times kltree beside its peers, as whole processes on a warm file cache, and checks that their outputs agree.

Kaldi is found through KALDI_ROOT; without it, Kaldi's side is left out. Making the workloads needs NumPy.
There are two more benchmarks: see 'scripts/benchmark network --help' and 'scripts/benchmark reading --help'.
"""
import argparse
import filecmp
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from job_inputs import Corpus, Workloads
from job_table import OUT, Job, jobs
from measuring import Cost, median, positive, program, run, shell

SCRIPTS = Path(__file__).resolve().parent.parent
SAMPLE = SCRIPTS.parent / "testdata/prompts"
COLUMNS = {"Job": 21, "kltree": 25, "CPU time": 8, "Memory": 8,
           "Beside": 28, "Faster": 6, "Of its memory": 13, "Same bytes as": 27}
OURS, ONE_THREAD = "kltree", "one thread"


class Side(NamedTuple):
    """One way to do a job."""

    name: str
    words: list[str]
    writes_our_bytes: bool = True

    @property
    def output(self) -> str:
        return self.name.replace(" ", "-") + ".out"


def peers_of(job: Job, options: argparse.Namespace) -> Iterator[Side]:
    command, *arguments = job.call
    if options.kaldi and job.kaldi_has_it:
        yield Side("Kaldi", [str(options.kaldi / "bin" / command), *arguments], not job.ours_only)
    if job.peer:
        name, script = job.peer
        if options.kaldi or name != "Kaldi":
            yield Side(name, shell(script), OUT in script)
    if options.baseline:
        yield Side("baseline", [str(options.baseline), command, *job.ours_only, *arguments])


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def run_side(side: Side, folder: Path, kaldi: Path | None) -> Cost:
    # Replacing a file costs more than writing a new one, and is not part of the job.
    remove(folder / side.output)
    first, *rest = side.words
    path = f"{kaldi}/bin:{kaldi}/gmmbin:{os.environ['PATH']}" if kaldi else os.environ["PATH"]
    return run([first, *(word.replace(OUT, side.output) for word in rest)], folder, {"PATH": path})


def result_of(side: Side, folder: Path) -> Path:
    """The file that is compared: the tree, where a job writes a whole directory."""
    output = folder / side.output
    return output / "tree" if output.is_dir() else output


def measure(job: Job, folder: Path, options: argparse.Namespace) -> tuple[dict[str, list[Cost]], list[str]]:
    """Returns the costs of each side's runs, and the sides whose output equals ours."""
    command, *arguments = job.call
    ours = Side(OURS, [str(options.kltree), command, *job.ours_only, *arguments])
    serial = Side(ONE_THREAD, [*ours.words[:2], "--num-threads=1", *ours.words[2:]])
    peers = list(peers_of(job, options))

    # This run also warms the file cache.
    run_side(serial, folder, options.kaldi)
    costs: dict[str, list[Cost]] = {side.name: [] for side in (ours, *peers)}
    for _ in range(options.repeats):
        for side in (*peers, ours):
            costs[side.name].append(run_side(side, folder, options.kaldi))

    compared = [side for side in (*peers, serial) if side.writes_our_bytes]
    for side in compared:
        if not filecmp.cmp(result_of(ours, folder), result_of(side, folder), shallow=False):
            sys.exit(f"benchmark: {result_of(ours, folder)} differs from {result_of(side, folder)}")
    for side in (ours, serial, *peers):
        remove(folder / side.output)
    return costs, [side.name for side in compared]


def show(cells: Iterable[str]) -> None:
    print("|", " | ".join(cell.ljust(width) for cell, width in zip(cells, COLUMNS.values())), "|", flush=True)


def show_job(name: str, costs: dict[str, list[Cost]], same: Sequence[str]) -> None:
    """Shows the medians of the runs, with the range of our times, in one line for each peer."""
    we, times = median(costs[OURS]), [cost.seconds for cost in costs[OURS]]
    ours = [name, f"{we.seconds:.2f} s ({min(times):.2f} to {max(times):.2f})",
            f"{we.cpu_seconds:.2f} s", f"{we.megabytes:.0f} MB"]
    peers = {peer: median(runs) for peer, runs in costs.items() if peer != OURS}
    for peer, they in peers.items():
        show([*ours, f"{peer}: {they.seconds:.2f} s, {they.megabytes:.0f} MB",
              f"{they.seconds / we.seconds:.2f}x", f"{we.megabytes / they.megabytes:.2f}", ", ".join(same)])
    if not peers:
        show([*ours, "", "", "", ", ".join(same)])


def parse_options() -> argparse.Namespace:
    names = ", ".join(jobs(1))
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {names}; by default, all")
    parser.add_argument("--repeats", type=positive, default=3, metavar="N", help="runs of each side (3)")
    parser.add_argument("--scale", type=positive, default=1, metavar="N", help="N times the size of each workload (1)")
    parser.add_argument("--work", type=Path, default=SCRIPTS.parent / "artifacts/benchmark", metavar="DIR",
                        help="keeps the workloads, 7 GB times the scale (artifacts/benchmark)")
    parser.add_argument("--kltree", type=program, metavar="FILE",
                        help="the program to time; by default, scripts/publish builds it")
    parser.add_argument("--baseline", type=program, metavar="FILE", help="another build of kltree, as one more peer")
    parser.add_argument("--data", type=Path, metavar="DIR", help="a data directory of real speech (the sample data)")
    parser.add_argument("--lang", type=Path, default=SAMPLE / "lang", metavar="DIR", help="its lang directory")
    parser.add_argument("--ali", type=Path, default=SAMPLE / "ali", metavar="DIR", help="its alignments")
    options = parser.parse_intermixed_args()
    options.work = options.work.resolve()
    if unknown := [name for name in options.jobs if name not in jobs(1)]:
        parser.error(f"there is no job '{unknown[0]}'; the jobs are {names}")

    options.kaldi = Path(root).resolve() / "src" if (root := os.environ.get("KALDI_ROOT")) else None
    if options.kaldi and not (options.kaldi / "bin/build-tree").exists():
        parser.error(f"{options.kaldi}/bin has no build-tree; set KALDI_ROOT to a built Kaldi, or unset it")
    return options


def main() -> None:
    options = parse_options()
    options.work.mkdir(parents=True, exist_ok=True)
    if not options.kltree:
        print("Building kltree", file=sys.stderr)
        run([SCRIPTS / "publish", options.work / "bin"], options.work)
        options.kltree = options.work / "bin/kltree"

    data, recipe = (options.data.resolve(), Path.cwd()) if options.data else (SAMPLE / "data", SAMPLE)
    corpus = Corpus(data, options.lang.resolve(), options.ali.resolve(), recipe)
    workloads = Workloads(options.work, options.scale, options.kltree, corpus)
    table = jobs(options.scale)
    show(COLUMNS)
    show("-" * width for width in COLUMNS.values())
    for name in options.jobs or table:
        show_job(name, *measure(table[name], workloads.folder_of(table[name].workload), options))


if __name__ == "__main__":
    main()
