"""Makes the workloads of the jobs: seeded ones with scripts/workloads, and real speech from a corpus."""
import gzip
import re
import shutil
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

from measuring import python_with_numpy, run, shell

GENERATORS = Path(__file__).resolve().parent.parent / "workloads"
TRIPHONES, SPEECH_FRAMES = 170_000, 3_000_000


class Corpus(NamedTuple):
    data: Path
    lang: Path
    ali: Path
    # The paths in feats.scp start from here.
    recipe: Path


class Workloads(NamedTuple):
    work: Path
    scale: int
    kltree: Path
    corpus: Corpus

    def folder_of(self, name: str) -> Path:
        """Makes a workload, unless an earlier run has left it."""
        is_real = name in ("speech", "corpus")
        source = f"-{zlib.crc32(repr(self.corpus).encode()):08x}" if is_real else ""
        folder = self.work / (name + source + (f"-x{self.scale}" if self.scale > 1 else ""))
        if not (folder / ".made").exists():
            print(f"Making {folder}", file=sys.stderr)
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            self.make(name, folder)
            (folder / ".made").touch()

        silence = (self.corpus.lang / "phones/context_indep.csl").read_text().strip() if is_real else "1"
        (folder / "silence.conf").write_text(f"--ci-phones={silence}\n")
        return folder

    def make(self, name: str, folder: Path) -> None:
        if name == "speech":
            self.make_speech(folder)
        elif name == "corpus":
            self.copy_corpus(folder, self.scale)
        elif name in ("gaussian", "log-posterior"):
            self.generate(folder, "stats", name, str(TRIPHONES * self.scale))
            self.run(folder, """
                "$KLTREE" cluster-phones stats sets.int clusters.int
                cat clusters.int extra_questions.int >questions.int
                "$KLTREE" compile-questions topo questions.int questions.qst""")
        else:
            self.generate(folder, name, str(self.scale))
        if name == "questions":
            self.run(folder, '"$KLTREE" compile-questions topo questions.int questions.qst')

    def generate(self, folder: Path, generator: str, *arguments: str) -> None:
        call = [python_with_numpy(), "-B", str(GENERATORS / f"make_{generator}.py"), ".", *arguments]
        run(call, folder, {"KLTREE": str(self.kltree)})

    def run(self, folder: Path, script: str) -> str:
        """Returns the messages."""
        run(shell(script), folder, {"KLTREE": str(self.kltree)})
        return (folder / "last.log").read_text(errors="replace")

    def copy_corpus(self, folder: Path, copies: int) -> None:
        """Writes lang, ali and feats.JOB.scp, with each utterance so many times under new keys."""
        (folder / "lang").symlink_to(self.corpus.lang)
        shutil.copytree(self.corpus.ali, folder / "ali", ignore=shutil.ignore_patterns("log", "*.gz"))
        places = dict(line.split(maxsplit=1) for line in (self.corpus.data / "feats.scp").read_text().splitlines())
        for job in range(1, int((folder / "ali/num_jobs").read_text()) + 1):
            shutil.copy(self.corpus.ali / f"ali.{job}.gz", folder / "one.gz")
            self.run(folder, '"$KLTREE" copy-int-vector "ark:gunzip -c one.gz|" ark,t:one.txt')
            lines = (folder / "one.txt").read_text().splitlines(keepends=True)
            keys = [line.split(maxsplit=1)[0] for line in lines]
            (folder / "all.txt").write_text("".join(f"{copy:03d}-{line}" for copy in range(copies) for line in lines))
            (folder / f"feats.{job}.scp").write_text("".join(
                f"{copy:03d}-{key} {self.corpus.recipe / places[key]}\n" for copy in range(copies) for key in keys))
            self.run(folder, '"$KLTREE" copy-int-vector ark:all.txt ark:all.ark')
            (folder / f"ali/ali.{job}.gz").write_bytes(gzip.compress((folder / "all.ark").read_bytes(), 6))

    def make_speech(self, folder: Path) -> None:
        """Writes the compressed log-posteriors of a small network, for as many copies of the corpus as it takes."""
        self.copy_corpus(folder, copies=1)
        messages = self.run(folder, """
            cat feats.*.scp >feats.scp
            "$KLTREE" aux-train lang ali scp:feats.scp network
            "$KLTREE" aux-compute network scp:feats.scp ark:- |
              "$KLTREE" copy-feats --compress=true ark:- ark,scp:one.ark,one.scp""")
        frames = int(re.findall(r"\((\d+) frames\)", messages)[-1])
        self.run(folder, f"""
            repeat() {{ for copy in $(seq -w {max(1, round(self.scale * SPEECH_FRAMES / frames))}); do
              sed "s/^/$copy-/" "$1"
            done; }}
            "$KLTREE" copy-int-vector 'ark:gunzip -c ali/ali.*.gz|' ark,t:one.txt
            repeat one.txt | "$KLTREE" copy-int-vector ark:- ark:ali.ark
            repeat one.scp | "$KLTREE" copy-feats --compress=true scp:- ark:frames.ark
            cp ali/final.mdl mono.mdl
            rm one.* all.*""")
