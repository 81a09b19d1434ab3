#!/usr/bin/env bash
# Trains a tiny network on a chain tree by LF-MMI, with Kaldi's own script, on the CPU. It prints the objective of the
# first and of the last iteration. Usage: train_chain.sh <tree-dir> <out-dir>
set -eo pipefail
# shellcheck source=/dev/null
. ./path.sh
tree_dir=$1 dir=$2

mkdir -p "$dir/configs"
{
  steps/align_fmllr_lats.sh --nj 2 data/train data/lang exp/mono exp/mono_lats
  cat >"$dir/configs/network.xconfig" <<EOF
input dim=13 name=input
relu-batchnorm-layer name=tdnn1 dim=64 input=Append(-2,-1,0,1,2)
relu-batchnorm-layer name=tdnn2 dim=64 input=Append(-3,0,3)
output-layer name=output include-log-softmax=false dim=$(tree-info "$tree_dir/tree" | awk '/num-pdfs/ { print $2 }')
EOF
  python3 steps/nnet3/xconfig_to_configs.py --xconfig-file "$dir/configs/network.xconfig" --config-dir "$dir/configs"
  python3 steps/nnet3/chain/train.py --stage -10 --cmd run.pl --use-gpu false --trainer.num-epochs 2 \
    --trainer.optimization.num-jobs-initial 1 --trainer.optimization.num-jobs-final 1 \
    --trainer.optimization.initial-effective-lrate 0.002 --trainer.optimization.final-effective-lrate 0.001 \
    --trainer.num-chunk-per-minibatch 16 --egs.chunk-width 60 --egs.opts '--num-utts-subset 20' \
    --feat-dir data/train --tree-dir "$tree_dir" --lat-dir exp/mono_lats --dir "$dir"
} >&2

iterations=$(find "$dir/log" -name 'train.*.1.log' | wc -l)
for iteration in 0 $((iterations - 1)); do
  sed -n "s/.*Overall average objective function for 'output' is \([^ ]*\).*/\1/p" "$dir/log/train.$iteration.1.log"
done
