#!/usr/bin/env bash
# Which tree gives the best hybrid? For each tree, trains a network on its states and counts phone errors.

# shellcheck source=scripts/experiments/common.sh
. "$(dirname "$0")/common.sh"

trees="gaussian gaussian-log-post kl reverse-kl symmetric-kl"
sizes="400 800 1600 auto"
seeds="1 2 3"
sets="dev test"

help_message="Usage: KALDI_ROOT=<kaldi> $0 [options] <work-dir>

Run it again to resume, or to add trees, sizes and seeds. It ends with a table of all that <work-dir> holds.

Options:
  --trees <names>   From the function make_tree [$trees]
  --sizes <leaves>  [$sizes]
  --seeds <numbers> [$seeds]
  --sets <names>    What to decode; keep to dev while tuning [$sets]
  --russian <dir>   The voice of the package festvox-ru [$russian]"

require_tools
# shellcheck source=/dev/null
. "$KALDI_ROOT/egs/wsj/s5/utils/parse_options.sh" || exit 2
[ $# -eq 1 ] || usage_error "$help_message"
set -euo pipefail
russian=$(realpath -m "$russian")
enter_work_dir "$1"

# train_auxiliary <name> <seed>
train_auxiliary() {
  local dir=exp/aux/$1.$2 options
  case $1 in
    default) options=() ;;
    narrow) options=(--context 1) ;;
    phones) options=(--targets phones) ;;
    deep) options=(--hidden-layers 2 --context 8 --epochs 2) ;;
  esac
  "$steps/train_aux_nnet.sh" --seed "$2" --hidden-dim 256 --epochs 1 "${options[@]}" \
    data/train data/lang exp/mono_ali "$dir"
  log_posteriors "$dir" data/train "ark:$dir/log-post.ark"
}

# The auxiliary network that a tree needs, if any.
auxiliary_of() {
  case $1 in
    *+narrow*) echo narrow ;;
    *+phones*) echo phones ;;
    *+deep*) echo deep ;;
    gaussian | gaussian+*) ;;
    *) echo default ;;
  esac
}

# make_tree <name> <size> <seed> <out-dir>. A name is a criterion and any changes to it: reverse-kl+narrow+refine.
make_tree() {
  local size=$2 dir=$4 posteriors words change options=()
  posteriors=ark:exp/aux/$(auxiliary_of "$1").$3/log-post.ark
  IFS=+ read -ra words <<<"$1"
  for change in "${words[@]:1}"; do
    case $change in
      narrow | phones | deep) ;;
      merge) options+=(--cluster-thresh=-1) ;;
      mfcc-questions)
        kaldi_tree "$size" "$(delta_features data/train)" exp/mono_ali "$dir.gaussian"
        options+=("--questions=$dir.gaussian/questions.qst")
        ;;
      min*) options+=("--min-count=${change#min}") ;;
      prune) options+=("--grow-leaves=$((2 * size))") ;;
      refine) options+=(--num-iters-refine=3) ;;
      *) die "unknown change '$change' in the tree '$1'" ;;
    esac
  done
  case ${words[0]} in
    gaussian) kaldi_tree "$size" "$(delta_features data/train)" exp/mono_ali "$dir" "${options[@]}" ;;
    gaussian-log-post) kaldi_tree "$size" "$posteriors" exp/mono_ali "$dir" "${options[@]}" ;;
    *) kl_tree "${words[0]}" "$size" "$posteriors" exp/mono_ali "$dir" "${options[@]}" ;;
  esac
}

# train_hybrid <tree> <size> <seed> <out-dir>
train_hybrid() {
  local seed=$3 dir=$4
  make_tree "$1" "$2" "$seed" "$dir/ali"
  "$steps/train_aux_nnet.sh" --seed "$seed" --targets pdfs --hidden-layers 2 --hidden-dim 256 --context 8 --epochs 2 \
    data/train data/lang "$dir/ali" "$dir"
  utils/mkgraph.sh data/lang "$dir" "$dir/graph"
  rm "$dir"/targets.{ark,scp}
}

# decode <model-dir> <set> <score-file>
decode() {
  nnet3-latgen-faster --acoustic-scale=0.45 --beam=9 --frames-per-chunk=150 "${search_opts[@]}" \
    "$1/final.mdl" "$1/graph/HCLG.fst" "$(network_input "$1" "data/$2")" ark:/dev/null "ark,t:$1/$2.hyp"
  score "$1/$2.hyp" "data/$2" "$1" "$3"
}

once russian prepare_russian "$russian"
once mono align_training_set

for seed in $seeds; do
  for tree in $trees; do
    auxiliary=$(auxiliary_of "$tree")
    [ -z "$auxiliary" ] || once "aux.$auxiliary.$seed" train_auxiliary "$auxiliary" "$seed"
    for size in $sizes; do
      # Kaldi's build-tree cannot choose a size.
      [[ $size != auto || $tree != gaussian* ]] || continue
      system=$tree.$size.$seed
      once "hybrid.$system" train_hybrid "$tree" "$size" "$seed" "exp/hybrid/$system"
      for set in $sets; do
        once "hybrid.$system.$set" decode "exp/hybrid/$system" "$set" "scores/hybrid/$set/$system"
      done
    done
  done
done

for set in $sets; do
  printf '\n%s set:\n\n' "$set"
  "$experiments/summarise.py" "scores/hybrid/$set" gaussian
done
