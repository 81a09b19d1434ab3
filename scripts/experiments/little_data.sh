#!/usr/bin/env bash
# A KL-HMM on five minutes of Russian, with posteriors from a network that has heard only English.
# Compares monophones, back-off and the trees by phone errors.

# shellcheck source=scripts/experiments/common.sh
. "$(dirname "$0")/common.sh"
# shellcheck source=scripts/experiments/little_corpora.sh
. "$experiments/little_corpora.sh"

an4=
russian=/usr/share/festival/voices/russian/msu_ru_nsh_clunits
systems="mono.0 backoff.10 backoff.20 backoff.40
  $(echo {gaussian,gaussian-log-post,kl,reverse-kl,symmetric-kl}.{300,600})
  kl.auto reverse-kl.auto symmetric-kl.auto"
seeds="1 2 3"
sets="dev test"
cost=symmetric-kl
min_count=20
iterations=2
acoustic_scale=1.0

help_message="Usage: KALDI_ROOT=<kaldi> $0 --an4 <dir> [options] <work-dir>

Run it again to resume, or to add systems and seeds. It ends with a table of all that <work-dir> holds.

Options:
  --an4 <dir>           A checkout of the repository cmusphinx/an4
  --russian <dir>       The voice of the package festvox-ru [$russian]
  --systems <names>     mono.0, backoff.<least frames> or <criterion>.<leaves>
  --seeds <numbers>     From 1 to 12; each has a network and five minutes of its own [$seeds]
  --sets <names>        What to decode; keep to dev while tuning [$sets]
  --cost <name>         The KL-HMM's cost [$cost]
  --min-count <n>       Least frames in a leaf of a KL tree [$min_count]
  --iterations <n>      Of Viterbi training [$iterations]
  --acoustic-scale <x>  [$acoustic_scale]"

require_tools
# shellcheck source=/dev/null
. "$KALDI_ROOT/egs/wsj/s5/utils/parse_options.sh" || exit 2
[[ $# -eq 1 && -n $an4 ]] || usage_error "$help_message"
set -euo pipefail
russian=$(realpath -m "$russian")
an4=$(realpath -m "$an4")
enter_work_dir "$1"

# Every twelfth sentence of the training set, aligned by monophones that have heard no more than that.
prepare_five_minutes() {
  local seed=$1 data=data/little.$1
  awk -v seed="$seed" 'NR % 12 == seed % 12 { print $1 }' data/train/utt2spk >"$data.list"
  utils/subset_data_dir.sh --utt-list "$data.list" data/train "$data"
  steps/compute_cmvn_stats.sh "$data"
  align_with_monophones 400 "$data" "$data" data/lang "exp/little.$seed/ali"
}

# log_posteriors <nnet-dir> <data-dir> <wspecifier>
log_posteriors() {
  nnet3-compute --use-gpu=no --frames-per-chunk=150 "$1/final.raw" "$(network_input "$1" "$2")" "$3"
}

network_input() {
  echo "ark,s,cs:apply-cmvn $(<"$1/cmvn_opts") --utt2spk=ark:$2/utt2spk scp:$2/cmvn.scp scp:$2/feats.scp ark:- |"
}

# A wide context learns the few words of AN4 rather than its sounds, and carries over badly.
train_english_network() {
  local seed=$1 dir=exp/little.$1 set
  "$steps/train_aux_nnet.sh" --seed "$seed" --context 1 --hidden-dim 256 --epochs 1 \
    data/an4 data/lang_an4 exp/an4_ali "$dir/nnet"
  log_posteriors "$dir/nnet" "data/little.$seed" "ark:$dir/train.ark"
  for set in dev test; do log_posteriors "$dir/nnet" "data/$set" "ark:$dir/$set.ark"; done
}

# kaldi_tree <leaves> <features-rspecifier> <ali-dir> <out-dir> [options of build-tree]
# The Gaussian tree by Kaldi's own programs, as an alignment directory.
kaldi_tree() {
  local leaves=$1 features=$2 ali=$3 dir=$4 lang=data/lang
  local alignments="ark:gunzip -c $ali/ali.1.gz |"
  mkdir -p "$dir"
  acc-tree-stats --ci-phones="$(<$lang/phones/context_indep.csl)" \
    "$ali/final.mdl" "$features" "$alignments" "$dir/stats"
  cluster-phones "$dir/stats" $lang/phones/sets.int "$dir/questions.int"
  compile-questions $lang/topo "$dir/questions.int" "$dir/questions.qst"
  build-tree --max-leaves="$leaves" --thresh=0 --cluster-thresh=0 "${@:5}" \
    "$dir/stats" $lang/phones/roots.int "$dir/questions.qst" $lang/topo "$dir/tree"
  gmm-init-model "$dir/tree" "$dir/stats" $lang/topo "$dir/final.mdl"
  convert-ali "$ali/final.mdl" "$dir/final.mdl" "$dir/tree" "$alignments" "ark:| gzip -c >$dir/ali.1.gz"
  cp "$ali"/{num_jobs,phones.txt} "$dir"
  rm "$dir/stats"
}

# kl_tree <criterion> <leaves|auto> <posteriors-rspecifier> <ali-dir> <out-dir> [options of kltree tie]
# Without merging, as in kaldi_tree, so that a tree has the size asked for.
kl_tree() {
  kltree tie --num-threads=1 --criterion="$1" --max-leaves="$2" --cluster-thresh=0 "${@:6}" data/lang "$4" "$3" "$5"
}

# backoff_tree <least frames> <posteriors-rspecifier> <ali-dir> <out-dir>
backoff_tree() {
  local ali=$3 dir=$4 lang=data/lang
  local alignments="ark:gunzip -c $ali/ali.1.gz |"
  mkdir -p "$dir"
  kltree acc-tree-stats --input=log-posteriors --ci-phones="$(<$lang/phones/context_indep.csl)" \
    "$ali/final.mdl" "$2" "$alignments" "$dir/stats"
  kltree backoff-tree --min-count="$1" "$dir/stats" $lang/phones/roots.int $lang/topo "$dir/tree"
  kltree make-transition-model "$dir/tree" $lang/topo "$dir/final.mdl"
  kltree convert-ali "$ali/final.mdl" "$dir/final.mdl" "$dir/tree" "$alignments" "ark:| gzip -c >$dir/ali.1.gz"
  cp "$ali"/{num_jobs,phones.txt} "$dir"
  rm "$dir/stats"
}

# train_klhmm <kind> <size> <seed> <out-dir>
train_klhmm() {
  local kind=$1 size=$2 seed=$3 dir=$4
  local ali=exp/little.$seed/ali posteriors=ark:exp/little.$seed/train.ark tied=$dir/ali
  case $kind in
    mono) tied=$ali ;;
    backoff) backoff_tree "$size" "$posteriors" "$ali" "$tied" ;;
    gaussian) kaldi_tree "$size" "$(delta_features "data/little.$seed")" "$ali" "$tied" ;;
    gaussian-log-post) kaldi_tree "$size" "$posteriors" "$ali" "$tied" ;;
    *) kl_tree "$kind" "$size" "$posteriors" "$ali" "$tied" --min-count="$min_count" ;;
  esac
  kltree klhmm-train --cost="$cost" --iterations="$iterations" data/lang "$tied" "$posteriors" "$dir"
  utils/mkgraph.sh data/lang "$dir" "$dir/graph"
}

# Only the best path is scored, so no lattice is kept.
search_opts=(--min-active=20 --lattice-beam=0.1 --determinize-lattice=false --allow-partial)

# decode <model-dir> <seed> <set> <score-file>
decode() {
  local dir=$1 set=$3
  latgen-faster-mapped --acoustic-scale="$acoustic_scale" --beam=9 "${search_opts[@]}" \
    "$dir/final.mdl" "$dir/graph/HCLG.fst" \
    "ark:kltree klhmm-score --num-threads=1 $dir/final.klhmm ark:exp/little.$2/$set.ark ark:- |" \
    ark:/dev/null "ark,t:$dir/$set.hyp"
  score "$dir/$set.hyp" "data/$set" "$dir" "$4"
}

once russian prepare_russian "$russian"
once an4 prepare_an4 "$an4"
once an4_mono align_with_monophones 600 data/an4 data/an4 data/lang_an4 exp/an4_ali

# Results under other settings stay apart.
setting=$cost-$min_count-$iterations-$acoustic_scale
for seed in $seeds; do
  once "little.$seed" prepare_five_minutes "$seed"
  once "english.$seed" train_english_network "$seed"
  for system in $systems; do
    name=$setting.$system.$seed
    once "klhmm.$name" train_klhmm "${system%.*}" "${system#*.}" "$seed" "exp/klhmm/$name"
    for set in $sets; do
      once "klhmm.$name.$set" decode "exp/klhmm/$name" "$seed" "$set" "scores/klhmm-$setting/$set/$system.$seed"
    done
  done
done

for set in $sets; do
  printf '\n%s set:\n\n' "$set"
  "$experiments/summarise.py" --baseline mono "scores/klhmm-$setting/$set"
done
