"""Runs programs as whole processes, and measures what they cost."""
import argparse
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    # The peak resident set of the largest process.
    megabytes: float


def run(words: Sequence[str | Path], folder: Path, variables: Mapping[str, str] | None = None) -> Cost:
    """Runs a program to its end. Its messages are left in last.log."""
    log = folder / "last.log"
    # Kaldi is meant to run on a BLAS without threads. With them, its programs are slower.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", **(variables or {})}
    with open(log, "wb") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder, env=environment,
                                   stdin=subprocess.DEVNULL, stdout=messages, stderr=messages)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if process.returncode != 0:
        ending = log.read_text(errors="replace")[-2000:]
        sys.exit(f"benchmark: {' '.join(map(str, words))} failed in {folder}:\n{ending}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def shell(script: str) -> list[str]:
    """The words that run a script, and fail if any of its commands does."""
    return ["bash", "-e", "-o", "pipefail", "-c", script]


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(*(statistics.median(figures) for figures in zip(*costs)))


def python_with_numpy() -> str:
    for python in (sys.executable, "/usr/bin/python3"):
        if shutil.which(python) and subprocess.run([python, "-c", "import numpy"], capture_output=True).returncode == 0:
            return python
    sys.exit("benchmark: making the workload needs NumPy; install it, as with 'apt-get install python3-numpy'")


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, found '{text}'")
    return int(text)


def program(name: str) -> Path:
    found = shutil.which(name)
    if found is None:
        raise argparse.ArgumentTypeError(f"{name} is not a program")
    return Path(found).resolve()
