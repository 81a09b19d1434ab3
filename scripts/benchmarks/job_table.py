"""The jobs that are timed: for each its workload, our call, and what Kaldi runs in its place."""
from typing import NamedTuple

# Stands in a call for what it writes.
OUT = "OUT"


class Job(NamedTuple):
    workload: str
    call: list[str]
    # Options that Kaldi lacks. Kaldi then does its Gaussian job on the same file, and the outputs are not compared.
    ours_only: tuple[str, ...] = ()
    # Whether Kaldi has a program that takes the same call.
    kaldi_has_it: bool = True
    # A script that does the job with Kaldi's programs, or reads the same bytes, with the name of that peer.
    peer: tuple[str, str] | None = None


def build_tree(*options: str) -> list[str]:
    return ["build-tree", *options, "stats", "roots.int", "questions.qst", "topo", OUT]


def accumulate(workload: str, *ours_only: str) -> Job:
    call = ["acc-tree-stats", "--config=silence.conf", "mono.mdl", "ark:frames.ark", "ark:ali.ark", OUT]
    return Job(workload, call, ours_only)


def tie_wide(*options: str) -> Job:
    call = ["tie", *options, "lang", "ali", "ark:post.JOB.ark", OUT]
    return Job("wide", call, kaldi_has_it=False, peer=("cat", "cat post.*.ark >/dev/null"))


def codebook_tree(*options: str) -> Job:
    size = ["--context-width=5", "--central-position=2", "--max-leaves=3500", "--min-count=20"]
    return Job("codebook", build_tree(*size, *options), kaldi_has_it=False)


# What a recipe runs between its alignments and the first pass of training, with the jobs side by side.
KALDI_TREE_STAGE = """
each_job() { seq "$(cat ali/num_jobs)" | xargs -P "$(nproc)" -I JOB bash -o pipefail -c "$1"; }
mkdir OUT
each_job 'acc-tree-stats --config=silence.conf ali/final.mdl scp:feats.JOB.scp \\
  "ark:gunzip -c ali/ali.JOB.gz|" OUT/JOB.acc'
sum-tree-stats OUT/stats OUT/*.acc
cluster-phones OUT/stats lang/phones/sets.int OUT/questions.int
cat lang/phones/extra_questions.int >>OUT/questions.int
compile-questions lang/topo OUT/questions.int OUT/questions.qst
build-tree --max-leaves=2000 OUT/stats lang/phones/roots.int OUT/questions.qst lang/topo OUT/tree
gmm-init-model OUT/tree OUT/stats lang/topo OUT/1.mdl
each_job 'convert-ali ali/final.mdl OUT/1.mdl OUT/tree "ark:gunzip -c ali/ali.JOB.gz|" ark:- | gzip >OUT/ali.JOB.gz'
"""


def jobs(scale: int) -> dict[str, Job]:
    tie_features = ["tie", "--input=features", "--max-leaves=2000", "lang", "ali", "scp:feats.JOB.scp", OUT]
    return {
        "build-tree": Job("gaussian", build_tree("--max-leaves=7000")),
        "build-tree-kl": Job("log-posterior", build_tree("--max-leaves=7000"), ("--criterion=kl",)),
        "cluster-phones": Job("gaussian", ["cluster-phones", "stats", "sets.int", OUT]),
        "sum-tree-stats": Job("gaussian", ["sum-tree-stats", OUT, "stats", "stats"]),
        "acc-features": accumulate("frames"),
        "acc-log-posteriors": accumulate("frames", "--input=log-posteriors"),
        "speech-features": accumulate("speech"),
        "speech-log-posteriors": accumulate("speech", "--input=log-posteriors"),
        "tree-stage": Job("corpus", tie_features, kaldi_has_it=False, peer=("Kaldi", KALDI_TREE_STAGE)),
        "wide": tie_wide("--max-leaves=2000"),
        "wide-auto": tie_wide(),
        "entropy": codebook_tree("--criterion=entropy"),
        "overlap": codebook_tree("--criterion=overlap", "--codebook=codebook.dubm"),
        "merging": Job("leaves", build_tree("--thresh=0", f"--max-leaves={8000 * scale}")),
        "questions": Job("questions", build_tree("--max-leaves=200")),
    }
