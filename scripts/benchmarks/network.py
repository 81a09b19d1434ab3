"""Measures the auxiliary network beside OpenBLAS and beside nnet3. Start it as: scripts/benchmark network

It runs on the sample data, unless it is given a recipe's directories. The rows beside nnet3 need KALDI_ROOT.
"""
import argparse
import array
import ctypes
import gzip
import os
import re
import shutil
import statistics
import struct
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

SCRIPTS = Path(__file__).resolve().parent.parent
SAMPLE = SCRIPTS.parent / "testdata/prompts"
BATCH, EPOCHS, CONTEXT, LEAVES, COPIES = 512, 1, 1, 1000, 10


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    log: str

    def find(self, pattern: str) -> str:
        found = re.search(pattern, self.log)
        return found[1].replace(",", "") if found else sys.exit(f"benchmark: no '{pattern}' in:\n{self.log}")


class Bench:
    """A recipe directory, with the corpus linked into it."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.folder: Path = options.work / "network"
        self.repeats: int = options.repeats
        shutil.rmtree(self.folder, ignore_errors=True)
        (self.folder / "bin").mkdir(parents=True)
        (self.folder / "bin/kltree").symlink_to(options.kltree)
        (self.folder / "lang").symlink_to(options.lang.resolve())
        (self.folder / "ali").symlink_to(options.ali.resolve())
        (self.folder / "source").symlink_to(options.data.resolve())

    def run(self, script: str) -> Cost:
        log = self.folder / "last.log"
        environment = os.environ | {"PATH": f"{self.folder}/bin:{os.environ['PATH']}", "LC_ALL": "C"}
        # Kaldi is meant to run on a BLAS without threads. With them, its parallel jobs are several times slower.
        environment["OPENBLAS_NUM_THREADS"] = "1"
        with open(log, "wb") as messages:
            start = time.perf_counter()
            process = subprocess.Popen(["bash", "-e", "-o", "pipefail", "-c", script], cwd=self.folder,
                                       env=environment, stdin=subprocess.DEVNULL, stdout=messages, stderr=messages)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        text = log.read_text(errors="replace")
        if process.returncode != 0:
            sys.exit(f"benchmark: this failed in {self.folder}:\n{script}\n{text[-2000:]}")
        return Cost(seconds, usage.ru_maxrss / 1024, text)

    def median(self, script: str) -> Cost:
        return sorted(self.run(script) for _ in range(self.repeats))[self.repeats // 2]

    def lines(self, name: str) -> list[str]:
        return (self.folder / name).read_text().splitlines()

    def write(self, name: str, lines: list[str]) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = "".join(f"{line}\n" for line in lines).encode()
        path.write_bytes(gzip.compress(text, 1) if name.endswith(".gz") else text)

    def write_alignments(self, directory: str, jobs: list[list[str]]) -> None:
        self.write(f"{directory}/num_jobs", [str(len(jobs))])
        for job, lines in enumerate(jobs, 1):
            self.write(f"{directory}/ali.{job}.gz", lines)
        self.run(f"cp ali/final.mdl ali/tree ali/phones.txt {directory}")


def key_of(line: str) -> str:
    return line.split(maxsplit=1)[0]


def prepare(bench: Bench, recipe: Path) -> None:
    """Makes the data directory 'all', with absolute paths, and the alignments as text."""
    features = [f"{key} {recipe.resolve() / place}"
                for key, place in (line.split(maxsplit=1) for line in bench.lines("source/feats.scp"))]
    has_speakers = (bench.folder / "source/utt2spk").exists()
    bench.write("all/feats.scp", features)
    bench.write("all/utt2spk", bench.lines("source/utt2spk") if has_speakers
                else [f"{key_of(line)} {key_of(line)}" for line in features])
    bench.run("kltree copy-int-vector 'ark:cat ali/ali.*.gz|' ark,t:ali.txt")


def sgemm_rate(widths: list[int]) -> tuple[float, str]:
    """GFLOP/s of the products of a training step, on all cores, and the name of OpenBLAS's kernels."""
    row_major, plain, transposed = 101, 111, 112
    blas = ctypes.CDLL("libopenblas.so.0")
    blas.openblas_set_num_threads(len(os.sched_getaffinity(0)))
    blas.openblas_get_corename.restype = ctypes.c_char_p
    products = []
    for layer, (inputs, outputs) in enumerate(zip(widths, widths[1:])):
        products += [(plain, plain, BATCH, outputs, inputs), (transposed, plain, inputs, outputs, BATCH)]
        products += [(plain, transposed, BATCH, inputs, outputs)] if layer > 0 else []

    size = max(BATCH, *widths) ** 2
    a, b, c = ((ctypes.c_float * size).from_buffer(array.array("f", [0.01]) * size) for _ in range(3))
    steps, start = 0, time.perf_counter()
    while time.perf_counter() - start < 2:
        for a_form, b_form, m, n, k in products:
            blas.cblas_sgemm(row_major, a_form, b_form, m, n, k, ctypes.c_float(1), a, k if a_form == plain else m,
                             b, n if b_form == plain else k, ctypes.c_float(0), c, n)
        steps += 1
    operations = steps * sum(2 * m * n * k for _, _, m, n, k in products)
    name = f"{blas.openblas_get_corename().decode()}, {blas.openblas_get_num_threads()} threads"
    return operations / (time.perf_counter() - start) / 1e9, name


def arithmetic_rate(bench: Bench) -> int:
    """Returns the number of frames that were trained on."""
    ours, theirs = [], []
    for _ in range(bench.repeats):
        cost = bench.run("kltree aux-train --verbose=1 lang ali all net")
        ours.append(float(cost.find(r"at ([\d.]+) GFLOP/s")))
        shape = cost.find(r"Network: (.*), trained")
        rate, kernels = sgemm_rate([int(width) for width in shape.split("×")])
        theirs.append(rate)
    we, they = statistics.median(ours), statistics.median(theirs)
    show(f"Training {shape}", f"{we:.0f} GFLOP/s", f"sgemm: {they:.0f} GFLOP/s ({kernels})", f"{we / they:.0%}")
    return int(cost.find(r"trained on ([\d,]+) of"))


def ten_times_the_speech(bench: Bench, frames: int) -> None:
    """The copies have new keys and new speakers."""
    def copied(lines: list[str]) -> list[str]:
        return [f"{copy}-{line}" for copy in range(COPIES) for line in lines]

    bench.write("many/feats.scp", copied(bench.lines("all/feats.scp")))
    speakers = [line.split() for line in bench.lines("all/utt2spk")]
    bench.write("many/utt2spk", [f"{copy}-{key} {copy}-{who}" for copy in range(COPIES) for key, who in speakers])
    bench.write_alignments("many_ali", [copied(bench.lines("ali.txt"))])
    bench.run("kltree copy-int-vector ark:many_ali/ali.1.gz 'ark:|gzip >binary.gz'; mv binary.gz many_ali/ali.1.gz")

    once, often = (bench.median(f"exec kltree aux-train --max-frames={frames} lang {corpus} net")
                   for corpus in ("ali all", "many_ali many"))
    show(f"aux-train on {COPIES} times {frames:,} frames", f"{often.seconds:.1f} s, {often.megabytes:.0f} MB",
         f"once: {once.seconds:.1f} s, {once.megabytes:.0f} MB",
         f"{often.seconds / once.seconds:.2f}, {often.megabytes / once.megabytes:.2f}")


def best_classes(archive: Path) -> Iterator[tuple[str, list[int]]]:
    """The largest column of each row, in an archive of uncompressed matrices."""
    data, place = archive.read_bytes(), 0
    while place < len(data):
        space = data.index(b" ", place)
        rows, columns = struct.unpack_from("<xixi", data, space + len(b" \0BFM "))
        key, start = data[place:space].decode(), space + len(b" \0BFM ") + 10
        place = start + 4 * rows * columns
        values = array.array("f", data[start:place])
        frames = (values[first:first + columns] for first in range(0, len(values), columns))
        yield key, [frame.index(max(frame)) for frame in frames]


def accuracy(bench: Bench, archive: str) -> float:
    labels = {key: [int(pdf) for pdf in pdfs] for key, *pdfs in map(str.split, bench.lines("labels.txt"))}
    return statistics.fmean(guess == label for key, guesses in best_classes(bench.folder / archive)
                            for guess, label in zip(guesses, labels.get(key, [])))


def beside_nnet3(bench: Bench) -> None:
    """Both sides get the same inputs, layers, frames and epochs. Every tenth speaker is kept from both."""
    bench.write("path.sh", [". $KALDI_ROOT/tools/config/common_path.sh", "export PATH=$PWD/utils:$PATH"])
    bench.run(f"""
        ln -s "$KALDI_ROOT"/egs/wsj/s5/{{steps,utils}} .
        . ./path.sh
        utils/utt2spk_to_spk2utt.pl all/utt2spk >all/spk2utt
        awk 'NR % 10 == 0' all/spk2utt >test.list
        awk 'NR % 10 != 0' all/spk2utt >train.list
        for part in train test; do
          utils/subset_data_dir.sh --spk-list $part.list all $part
          cp -r $part ${{part}}_deltas
          add-deltas scp:$part/feats.scp "ark,scp:$PWD/$part.ark,${{part}}_deltas/feats.scp"
          steps/compute_cmvn_stats.sh ${{part}}_deltas
        done
        utils/split_data.sh train_deltas {len(os.sched_getaffinity(0))}""")
    aligned = {key_of(line): line for line in bench.lines("ali.txt")}
    splits = sorted((bench.folder / "train_deltas").glob("split*/*/feats.scp"), key=lambda path: int(path.parent.name))
    bench.write_alignments("train_ali", [
        [aligned[key] for key in map(key_of, split.read_text().splitlines()) if key in aligned] for split in splits])

    ours = bench.median(
        f"rm -rf ours; kltree tie --epochs={EPOCHS} --context={CONTEXT} --silence-step=1 --max-frames=1000000000 "
        f"--max-leaves={LEAVES} lang train_ali train ours")
    theirs = bench.median(f"""
        rm -rf aux theirs
        {SCRIPTS}/steps/train_aux_nnet.sh --epochs {EPOCHS} --context {CONTEXT} train_deltas lang train_ali aux
        {SCRIPTS}/steps/build_kl_tree.sh --criterion reverse-kl {LEAVES} train_deltas lang train_ali aux theirs""")
    show("Data directory to tree", f"{ours.seconds:.1f} s", f"nnet3: {theirs.seconds:.1f} s",
         f"{theirs.seconds / ours.seconds:.1f}x faster")

    bench.run("""
        . ./path.sh
        convert-ali ali/final.mdl aux/mono.mdl aux/mono.tree ark:ali.txt ark:- |
          ali-to-pdf aux/mono.mdl ark:- ark,t:labels.txt
        kltree aux-compute ours/final.auxnet test ark:ours.ark
        apply-cmvn $(cat aux/cmvn_opts) --utt2spk=ark:test/utt2spk scp:test_deltas/cmvn.scp scp:test_deltas/feats.scp \\
          ark:- | nnet3-compute --use-gpu=no aux/final.raw ark:- ark:theirs.ark""")
    we, they = accuracy(bench, "ours.ark"), accuracy(bench, "theirs.ark")
    show("Frames right, of unheard speakers", f"{we:.1%}", f"nnet3: {they:.1%}", f"{100 * (we - they):+.1f} points")


def show(*cells: str) -> None:
    print("|", " | ".join(cell.ljust(width) for cell, width in zip(cells, (38, 16, 44, 12))), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark network", description=__doc__)
    parser.add_argument("--data", type=Path, default=SAMPLE / "data", metavar="DIR", help="a data directory")
    parser.add_argument("--lang", type=Path, default=SAMPLE / "lang", metavar="DIR", help="its lang directory")
    parser.add_argument("--ali", type=Path, default=SAMPLE / "ali", metavar="DIR", help="its alignments")
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="runs of each side (3)")
    parser.add_argument("--work", type=Path, default=SCRIPTS.parent / "artifacts/benchmark", metavar="DIR")
    parser.add_argument("--kltree", metavar="FILE", help="the program to time; by default, scripts/publish builds it")
    options = parser.parse_args()
    options.work = options.work.resolve()
    if not options.kltree:
        subprocess.run([SCRIPTS / "publish", options.work / "bin"], check=True)
    program = shutil.which(options.kltree or options.work / "bin/kltree")
    options.kltree = Path(program or parser.error(f"{options.kltree} is not a program")).resolve()
    try:
        ctypes.CDLL("libopenblas.so.0")
    except OSError:
        parser.error("found no OpenBLAS; install it, as with 'apt-get install libopenblas0-pthread'")

    bench = Bench(options)
    prepare(bench, recipe=SAMPLE if options.data == SAMPLE / "data" else Path.cwd())
    show("Measure", "kltree", "Beside", "Ratio")
    show("-" * 38, "-" * 16, "-" * 44, "-" * 12)
    ten_times_the_speech(bench, arithmetic_rate(bench))
    if os.environ.get("KALDI_ROOT"):
        beside_nnet3(bench)


if __name__ == "__main__":
    main()
