"""Makes the questions of a workload, with the kltree that KLTREE names."""
import os
import subprocess
from pathlib import Path


def kltree(folder: Path, *arguments: str) -> None:
    subprocess.run([os.environ.get("KLTREE", "kltree"), *arguments], cwd=folder, check=True)


def cluster_and_compile(folder: Path, *window: str) -> None:
    """Writes questions.int and questions.qst from stats, as a recipe does. The window is given as options."""
    kltree(folder, "cluster-phones", *window, "stats", "sets.int", "questions.int")
    with open(folder / "questions.int", "a") as questions:
        questions.write((folder / "extra_questions.int").read_text())
    kltree(folder, "compile-questions", *window, "topo", "questions.int", "questions.qst")
