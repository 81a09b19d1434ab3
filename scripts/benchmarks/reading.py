"""Measures how fast the library reads tables, beside the program's own reading and beside kaldiio.
Start it as: PYTHONPATH=<a checkout of nttcslab-sp/kaldiio> scripts/benchmark reading

kaldiio writes the archives. Each reader runs on one thread and times itself, so no start-up counts, and the readers
take turns on files that are in the page cache. Each figure is the median of the repeats.
"""
import argparse
import importlib
import math
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]

# Passes that are not counted, in which .NET compiles the readers in full.
WARM_UPS = 3


class Table(NamedTuple):
    name: str
    entries: int
    rows: int
    columns: int  # 0 for integer vectors
    compression: int | None = None
    is_text: bool = False
    has_script: bool = False


TABLES = [
    Table("Features, 40 floats", 4000, 500, 40),
    Table("The same through an scp file", 4000, 500, 40, has_script=True),
    Table("Features, compressed", 2000, 500, 40, compression=2),
    Table("Features, as text", 100, 500, 40, is_text=True),
    Table("Posteriors, 2,000 floats", 200, 500, 2000),
    Table("Alignments", 2000, 500, 0),
]


class Pass(NamedTuple):
    seconds: float
    values: int
    sum_of_last_values: float


def write(kaldiio: ModuleType, table: Table, folder: Path) -> str:
    """Returns the rspecifier."""
    numpy = importlib.import_module("numpy")
    random = numpy.random.default_rng(1)
    wspecifier = f"ark{',t' if table.is_text else ''},scp:{folder}/table.ark,{folder}/table.scp"
    with kaldiio.WriteHelper(wspecifier, compression_method=table.compression) as writer:
        for entry in range(table.entries):
            rows = int(random.integers(table.rows // 2, table.rows * 3 // 2))
            writer(f"utt{entry:06}", random.standard_normal((rows, table.columns), dtype="float32") if table.columns
                   else random.integers(1, 5000, rows, dtype="int32"))
    return f"scp:{folder}/table.scp" if table.has_script else f"ark:{folder}/table.ark"


def read_with_kaldiio(kaldiio: ModuleType, rspecifier: str) -> Pass:
    values, total, start = 0, 0.0, time.perf_counter()
    with kaldiio.ReadHelper(rspecifier) as reader:
        for _, array in reader:
            values += array.size
            total += array.item(-1)
    return Pass(time.perf_counter() - start, values, total)


def read_with_library(server: subprocess.Popen[str], way: str, rspecifier: str) -> Pass:
    assert server.stdin and server.stdout
    print(way, rspecifier, file=server.stdin, flush=True)
    seconds, values, total = (server.stdout.readline() or sys.exit(f"benchmark: {way} failed")).split()
    return Pass(float(seconds), int(values), float(total))


def measure(kaldiio: ModuleType, server: subprocess.Popen[str], table: Table, options: argparse.Namespace) -> None:
    rspecifier = write(kaldiio, table, options.work)
    ways = ["program", "borrow", "read"] if table.columns else ["program", "read"]
    kind = "matrices" if table.columns else "integers"
    rates: dict[str, list[float]] = {way: [] for way in [*ways, "kaldiio"]}
    for way in ways * WARM_UPS:
        read_with_library(server, f"{way}-{kind}", rspecifier)
    for _ in range(options.repeats):
        theirs = read_with_kaldiio(kaldiio, rspecifier)
        passes = {way: read_with_library(server, f"{way}-{kind}", rspecifier) for way in ways} | {"kaldiio": theirs}
        for way, found in passes.items():
            # The two decompress with other roundings.
            if found.values != theirs.values or not math.isclose(
                    found.sum_of_last_values, theirs.sum_of_last_values, abs_tol=1e-5 * table.entries):
                sys.exit(f"benchmark: {table.name}: {way} read {found}, but kaldiio read {theirs}")
            rates[way].append(found.values / found.seconds / 1e6)

    median = {way: statistics.median(some) for way, some in rates.items()}
    ratios = ", ".join(f"{median[way] / median['kaldiio']:.1f}x" for way in ways[1:])
    show(table.name, *(f"{median[way]:,.1f}" if way in median else "" for way in
                       ("program", "borrow", "read", "kaldiio")), ratios)


def show(*cells: str) -> None:
    print("|", " | ".join(cell.ljust(width) for cell, width in zip(cells, (28, 11, 9, 9, 9, 20))), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark reading", description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="passes of each reader (5)")
    parser.add_argument("--work", type=Path, default=ROOT / "artifacts/benchmark", metavar="DIR")
    parser.add_argument("--no-build", action="store_true", help="use the last build of tests/KaldiKlTree.Benchmarks")
    options = parser.parse_args()
    try:
        kaldiio = importlib.import_module("kaldiio")
    except ImportError as error:
        parser.error(f"{error}; install NumPy, and put a checkout of nttcslab-sp/kaldiio on PYTHONPATH")

    if not options.no_build:
        subprocess.run(["dotnet", "build", ROOT / "tests/KaldiKlTree.Benchmarks", "--configuration", "Release"],
                       check=True, stdout=sys.stderr)
    program = ROOT / "artifacts/bin/KaldiKlTree.Benchmarks/release/KaldiKlTree.Benchmarks.dll"
    options.work = options.work.resolve() / "reading"
    options.work.mkdir(parents=True, exist_ok=True)
    show("Million values a second", "The program", "TryBorrow", "TryRead", "kaldiio", "Library over kaldiio")
    show("-" * 28, "-" * 11, "-" * 9, "-" * 9, "-" * 9, "-" * 20)
    with subprocess.Popen(["dotnet", program, "read-tables"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as server:
        for table in TABLES:
            measure(kaldiio, server, table, options)
    shutil.rmtree(options.work)


if __name__ == "__main__":
    main()
