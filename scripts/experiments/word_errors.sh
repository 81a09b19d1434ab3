#!/usr/bin/env bash
# Which tree recognises best? For each tree, trains the same hybrid network on its states, decodes with Kaldi, and
# counts word errors.

# shellcheck source=scripts/experiments/common.sh
. "$(dirname "$0")/common.sh"

cmudict=cmudict.dict
trees="kaldi-lda tie"
sizes=1000
seeds="1 2 3"
sets=dev
baseline=kaldi-lda

hybrid_options=(--targets=pdfs --hidden-layers=2 --hidden-dim=256 --context=4 --delta-order=2 --epochs=1
  --learning-rate=0.004 --silence-step=4)
decoder_options=(--acoustic-scale=0.1 --beam=11 --max-active=1500 --allow-partial)

help_message="Usage: KALDI_ROOT=<kaldi> $0 [options] <speechocean|commonvoice> <checkout> <work-dir>

Run it again to resume, or to add trees, sizes and seeds. It uses one core, and ends with a table of all that
<work-dir> holds.

Options:
  --cmudict <file>   The lexicon for Common Voice [$cmudict]
  --trees <names>    kaldi-deltas, kaldi-lda, or tie with any of its options: tie+criterion=kl+min-count=50
                     With +input=features, tie is given the features of kaldi-deltas [$trees]
  --sizes <leaves>   Numbers, and auto for tie [$sizes]
  --seeds <numbers>  [$seeds]
  --sets <names>     What to decode; add test only for the final systems [$sets]
  --baseline <name>  The tree that the table compares the others with [$baseline]"

require_tools
# shellcheck source=/dev/null
. "$KALDI_ROOT/egs/wsj/s5/utils/parse_options.sh" || exit 2
[ $# -eq 3 ] || usage_error "$help_message"
set -euo pipefail
corpus=$1
checkout=$(realpath "$2")
cmudict=$(realpath -m "$cmudict")
enter_work_dir "$3"

prepare_corpus() {
  local set
  "$experiments/corpora.py" --cmudict "$cmudict" "$corpus" "$checkout" data
  # Decoded MP3 holds digital silence, which needs Kaldi's default dither.
  echo --use-energy=false >conf/mfcc.conf
  for set in train dev test; do make_features "data/$set"; done
  make_lang data/lexicon.txt data/lang
  arpa2fst --disambig-symbol='#0' --read-symbol-table=data/lang/words.txt data/lm.arpa data/lang/G.fst
}

# Every tree is grown on these alignments, and every hybrid takes its labels from them.
align_training_set() {
  utils/subset_data_dir.sh data/train 600 data/train_mono
  align_with_monophones 1000 data/train_mono data/train data/lang exp/mono_ali
}

estimate_lda_mllt() {
  steps/train_lda_mllt.sh --num-iters 8 --mllt-iters "2 4 6" --realign-iters "" \
    --splice-opts "--left-context=3 --right-context=3" 1000 10000 data/train data/lang exp/mono_ali exp/lda_mllt
}

lda_features() {
  echo "ark,s,cs:apply-cmvn --utt2spk=ark:$1/utt2spk scp:$1/cmvn.scp scp:$1/feats.scp ark:- |" \
    "splice-feats $(<exp/lda_mllt/splice_opts) ark:- ark:- | transform-feats exp/lda_mllt/final.mat ark:- ark:- |"
}

# recipe_tree <leaves> <features-rspecifier> <out-dir>
# The tree of Kaldi's train_deltas.sh and its kin, but with no least gain, so that only the size ends its growth.
recipe_tree() {
  local dir=$3 lang=data/lang ali=exp/mono_ali
  local alignments="ark:gunzip -c $ali/ali.1.gz |"
  mkdir -p "$dir"
  acc-tree-stats --ci-phones="$(<$lang/phones/context_indep.csl)" $ali/final.mdl "$2" "$alignments" "$dir/stats"
  cluster-phones "$dir/stats" $lang/phones/sets.int "$dir/questions.int"
  cat $lang/phones/extra_questions.int >>"$dir/questions.int"
  compile-questions $lang/topo "$dir/questions.int" "$dir/questions.qst"
  build-tree --max-leaves="$1" --thresh=0 --cluster-thresh=-1 \
    "$dir/stats" $lang/phones/roots.int "$dir/questions.qst" $lang/topo "$dir/tree"
  gmm-init-model "$dir/tree" "$dir/stats" $lang/topo "$dir/final.mdl"
  convert-ali $ali/final.mdl "$dir/final.mdl" "$dir/tree" "$alignments" "ark:| gzip -c >$dir/ali.1.gz"
  cp $ali/{num_jobs,phones.txt} "$dir"
  rm "$dir/stats"
}

# make_tree <name> <size> <seed> <out-dir>: writes the tree and its alignments.
make_tree() {
  local size=$2 seed=$3 dir=$4 frames=data/train options
  case $1 in
    kaldi-deltas) recipe_tree "$size" "$(delta_features data/train)" "$dir" ;;
    kaldi-lda) recipe_tree "$size" "$(lda_features data/train)" "$dir" ;;
    tie | tie+*)
      IFS=+ read -ra options <<<"$1"
      options=("${options[@]:1}")
      if [[ $1 == *+input=features* ]]; then frames=$(delta_features data/train); else options+=("seed=$seed"); fi
      kltree tie --num-threads=1 --max-leaves="$size" "${options[@]/#/--}" data/lang exp/mono_ali "$frames" "$dir"
      rm -r "$dir/kltree-work"
      ;;
    *) die "unknown tree '$1'" ;;
  esac
}

# make_graph <tree-dir>. Every graph has the topology's own transition probabilities.
make_graph() {
  kltree make-transition-model "$1/tree" data/lang/topo "$1/final.mdl"
  utils/mkgraph.sh data/lang "$1" "$1/graph"
}

# train_hybrid <tree-dir> <seed> <network-out>
train_hybrid() {
  mkdir -p "$(dirname "$3")"
  kltree aux-train --num-threads=1 --seed="$2" "${hybrid_options[@]}" data/lang "$1" data/train "$3"
}

# decode <tree-dir> <network> <set> <score-file>
decode() {
  local tree_dir=$1 network=$2 set=$3
  kltree aux-compute --num-threads=1 --outputs=likelihoods "$network" "data/$set" ark:- |
    decode-faster-mapped "${decoder_options[@]}" \
      "$tree_dir/final.mdl" "$tree_dir/graph/HCLG.fst" ark:- "ark,t:$network.$set.hyp"
  score "$network.$set.hyp" "data/$set" "$tree_dir" "$4"
}

# trial <tree> <size> <seed>
trial() {
  local tree=$1 size=$2 seed=$3 set
  local system=$tree.$size.$seed built=$tree.$size.$seed
  # Kaldi's trees do not depend on the seed.
  [[ $tree != kaldi-* ]] || built=$tree.$size
  once "tree.$built" make_tree "$tree" "$size" "$seed" "exp/trees/$built"
  once "graph.$built" make_graph "exp/trees/$built"
  once "hybrid.$system" train_hybrid "exp/trees/$built" "$seed" "exp/hybrids/$system"
  for set in $sets; do
    once "decode.$system.$set" decode "exp/trees/$built" "exp/hybrids/$system" "$set" "scores/$set/$system"
  done
}

once corpus prepare_corpus
once mono align_training_set
once lda_mllt estimate_lda_mllt

for seed in $seeds; do
  for tree in $trees; do
    for size in $sizes; do
      # Kaldi's build-tree cannot choose a size.
      [[ $size == auto && $tree == kaldi-* ]] || trial "$tree" "$size" "$seed"
    done
  done
done

for set in $sets; do
  printf '\n%s set:\n\n' "$set"
  "$experiments/summarise.py" --baseline "$baseline" "scores/$set"
done
