#!/usr/bin/env bash
# Decodes data/test with a GMM system or a network, and prints the word error rate in per cent.
# Usage: decode.sh <lang-dir> <model-dir>
set -eo pipefail
# shellcheck source=/dev/null
. ./path.sh
lang=$1 dir=$2

utils/mkgraph.sh "$lang" "$dir" "$dir/graph" >&2
inputs="--utt2spk=ark:data/test/utt2spk scp:data/test/cmvn.scp scp:data/test/feats.scp"
if [ -f "$dir/final.raw" ]; then
  feats="ark:apply-cmvn $(<"$dir/cmvn_opts") $inputs ark:- |"
  nnet3-latgen-faster --acoustic-scale=0.2 --beam=12 --allow-partial \
    "$dir/final.mdl" "$dir/graph/HCLG.fst" "$feats" ark:/dev/null "ark,t:$dir/words"
elif [ -f "$dir/frame_subsampling_factor" ]; then
  feats="ark:apply-cmvn $inputs ark:- | add-deltas ark:- ark:- | subsample-feats --n=3 ark:- ark:- |"
  gmm-latgen-faster --acoustic-scale=0.2 --beam=14 --allow-partial \
    "$dir/final.mdl" "$dir/graph/HCLG.fst" "$feats" ark:/dev/null "ark,t:$dir/words"
else
  # A model with speaker transforms has a speaker-independent twin.
  model=$dir/final.alimdl
  [ -f "$model" ] || model=$dir/final.mdl
  steps/decode.sh --nj 1 --model "$model" --beam 12 --skip-scoring true \
    "$dir/graph" data/test "$dir/decode" >&2
  lattice-best-path --acoustic-scale=0.083 "ark:gunzip -c $dir/decode/lat.1.gz |" "ark,t:$dir/words"
fi
utils/int2sym.pl -f 2- "$lang/words.txt" "$dir/words" |
  compute-wer --text --mode=all ark:data/test/text ark:- | awk '$1 == "%WER" { print $2 }'
