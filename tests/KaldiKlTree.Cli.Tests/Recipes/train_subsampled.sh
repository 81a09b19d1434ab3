#!/usr/bin/env bash
# Trains a GMM on a chain tree, at a third of the frame rate. Usage: train_subsampled.sh <tree-dir> <out-dir>
set -eo pipefail
# shellcheck source=/dev/null
. ./path.sh
tree_dir=$1 dir=$2

mkdir -p "$dir"
cp "$tree_dir"/{tree,final.mdl} "$dir"
echo 3 >"$dir/frame_subsampling_factor"
feats="ark:apply-cmvn --utt2spk=ark:data/train/utt2spk scp:data/train/cmvn.scp scp:data/train/feats.scp ark:- |"
feats+=" add-deltas ark:- ark:- | subsample-feats --n=3 ark:- ark:- |"
for gaussians in 300 500 700 700; do
  gmm-acc-stats-ali "$dir/final.mdl" "$feats" "ark:gunzip -c $tree_dir/ali.*.gz |" "$dir/acc"
  gmm-est --mix-up="$gaussians" "$dir/final.mdl" "$dir/acc" "$dir/final.mdl"
done
