#!/usr/bin/env bash
# Trains a tiny recurrent chain network on online CMVN and i-vectors, with Kaldi's own scripts, on the CPU. The
# i-vectors of data/train go to <out-dir>/ivectors. Usage: train_ivector_chain.sh <tree-dir> <out-dir>
set -eo pipefail
# shellcheck source=/dev/null
. ./path.sh
tree_dir=$1 dir=$2

mkdir -p "$dir/configs" conf
echo --cmn-window=100 >conf/online_cmvn.conf
steps/online/nnet2/get_pca_transform.sh --dim 13 --splice-opts '--left-context=1 --right-context=1' \
  data/train "$dir/pca"
steps/online/nnet2/train_diag_ubm.sh --nj 1 --num-threads 1 --num-frames 5000 --num-iters-init 2 --num-iters 1 \
  --num-gselect 4 data/train 8 "$dir/pca" "$dir/ubm"
steps/online/nnet2/train_ivector_extractor.sh --nj 1 --num-threads 1 --num-processes 1 --num-iters 1 --ivector-dim 4 \
  data/train "$dir/ubm" "$dir/extractor"
steps/online/nnet2/extract_ivectors_online.sh --nj 2 data/train "$dir/extractor" "$dir/ivectors"
steps/align_fmllr_lats.sh --nj 2 data/train data/lang exp/mono "$dir/lats"

pdfs=$(tree-info "$tree_dir/tree" | awk '/num-pdfs/ { print $2 }')
cat >"$dir/configs/network.xconfig" <<EOF
input dim=4 name=ivector
input dim=13 name=input
relu-batchnorm-layer name=tdnn dim=64 input=Append(-2,-1,0,1,2,ReplaceIndex(ivector, t, 0))
fast-lstm-layer name=lstm cell-dim=32 delay=-3
output-layer name=output include-log-softmax=false dim=$pdfs
output-layer name=output-xent input=lstm learning-rate-factor=5 dim=$pdfs
EOF
python3 steps/nnet3/xconfig_to_configs.py --xconfig-file "$dir/configs/network.xconfig" --config-dir "$dir/configs"
python3 steps/nnet3/chain/train.py --stage -10 --cmd run.pl --use-gpu false --trainer.num-epochs 2 \
  --trainer.optimization.num-jobs-initial 1 --trainer.optimization.num-jobs-final 1 \
  --trainer.optimization.initial-effective-lrate 0.004 --trainer.optimization.final-effective-lrate 0.002 \
  --trainer.num-chunk-per-minibatch 16 --chain.xent-regularize 0.1 \
  --egs.chunk-width 60,42 --egs.chunk-left-context 12 --egs.chunk-left-context-initial 0 \
  --egs.opts '--num-utts-subset 20 --online-cmvn true' --feat.cmvn-opts=--config=conf/online_cmvn.conf \
  --feat.online-ivector-dir "$dir/ivectors" \
  --feat-dir data/train --tree-dir "$tree_dir" --lat-dir "$dir/lats" --dir "$dir"
