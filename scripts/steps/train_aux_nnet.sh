#!/usr/bin/env bash
# Trains the auxiliary network whose posteriors a KL tree is built from: a small nnet3 frame classifier, on one CPU
# core. Run it from a Kaldi recipe directory.

cmd=run.pl
stage=0
targets=states
hidden_dim=512
hidden_layers=1
context=5
epochs=2
initial_lrate=0.004
final_lrate=0.0004
frames_per_iter=60000
cmvn_opts=--norm-vars=true
seed=0

help_message="Usage: $0 [options] <data-dir> <lang-dir> <ali-dir> <out-dir>
 e.g.: $0 data/train data/lang exp/mono_ali exp/aux

Writes <out-dir>/final.raw, whose output is log-posteriors. With --targets pdfs it also writes
final.mdl and tree, a hybrid model that steps/nnet3/decode.sh takes.

Options:
  --targets <states|phones|pdfs>  Context-independent states, phones, or the pdfs of <ali-dir> [$targets]
  --hidden-dim <n>                Units in a hidden layer [$hidden_dim]
  --hidden-layers <n>             [$hidden_layers]
  --context <n>                   Frames spliced on either side [$context]
  --epochs <n>                    [$epochs]
  --initial-lrate <x>             [$initial_lrate]
  --final-lrate <x>               [$final_lrate]
  --frames-per-iter <n>           Frames between two changes of the learning rate [$frames_per_iter]
  --cmvn-opts <options>           For apply-cmvn [$cmvn_opts]
  --seed <n>                      For the first weights and the order of examples [$seed]
  --cmd <launcher>                [$cmd]
  --stage <n>                     0 targets, 1 examples, 2 training, 3 final model [$stage]"

echo "$0 $*"
# shellcheck source=/dev/null
{
  [ -f path.sh ] && . ./path.sh
  . utils/parse_options.sh || exit 2
}
set -euo pipefail
# shellcheck source=scripts/steps/common.sh
. "$(dirname "$(readlink -f "$0")")/common.sh"

[ $# -eq 4 ] || usage_error "$help_message"
data=$1 lang=$2 ali_dir=$3 dir=$4

case $targets in
  states | phones | pdfs) ;;
  *) usage_error "$0: --targets is '$targets'; expected states, phones or pdfs" ;;
esac
require_files "$data"/{feats.scp,cmvn.scp,utt2spk} "$lang"/{topo,phones/sets.int} "$ali_dir"/{final.mdl,tree,num_jobs}
[ ! "$dir" -ef "$ali_dir" ] || die "<out-dir> is the alignment directory, which it would overwrite; name another"
utils/lang/check_phones_compatible.sh "$lang/phones.txt" "$ali_dir/phones.txt"

mkdir -p "$dir/log"
echo "$cmvn_opts" >"$dir/cmvn_opts"
cp "$lang/phones.txt" "$dir"
alignments="ark:gunzip -c $(seq -s ' ' -f "$ali_dir/ali.%g.gz" "$(<"$ali_dir/num_jobs")") |"
feats="ark,s,cs:apply-cmvn $cmvn_opts --utt2spk=ark:$data/utt2spk scp:$data/cmvn.scp scp:$data/feats.scp ark:- |"

write_targets() {
  local log=$dir/log/targets.log output="ark,scp:$dir/targets.ark,$dir/targets.scp"
  case $targets in
    states)
      # A flat monophone model numbers the states, whatever tree the alignments came from.
      launch "$dir/log/init_mono.log" \
        gmm-init-mono --shared-phones="$lang/phones/sets.int" "$lang/topo" 1 "$dir/mono.mdl" "$dir/mono.tree"
      count_pdfs "$dir/mono.tree" >"$dir/num_targets"
      launch "$log" convert-ali "$ali_dir/final.mdl" "$dir/mono.mdl" "$dir/mono.tree" "$alignments" ark:- \| \
        ali-to-pdf "$dir/mono.mdl" ark:- ark:- \| ali-to-post ark:- "$output"
      ;;
    phones)
      # A line of sets.int holds the variants of one phone by stress and word position.
      awk '{ for (i = 1; i <= NF; i++) print $i, NR - 1 }' "$lang/phones/sets.int" >"$dir/phone_to_target"
      wc -l <"$lang/phones/sets.int" >"$dir/num_targets"
      launch "$log" ali-to-phones --per-frame "$ali_dir/final.mdl" "$alignments" ark,t:- \| \
        utils/apply_map.pl -f 2- "$dir/phone_to_target" \| ali-to-post ark:- "$output"
      ;;
    pdfs)
      count_pdfs "$ali_dir/tree" >"$dir/num_targets"
      launch "$log" ali-to-pdf "$ali_dir/final.mdl" "$alignments" ark:- \| ali-to-post ark:- "$output"
      ;;
  esac
}

write_examples() {
  local frames archives outputs
  frames=$(feat-to-len --print-args=false "scp:$data/feats.scp" ark,t:- |
    awk '{ sum += $2 } END { printf "%.0f", sum }')
  # All archives are open at once, so their number stays well below the usual limit on open files.
  archives=$(((frames + frames_per_iter - 1) / frames_per_iter))
  archives=$((archives < 200 ? archives : 200))
  rm -rf "$dir/egs"
  mkdir "$dir/egs"
  mapfile -t outputs < <(seq -f "ark,nf:$dir/egs/%g.ark" "$archives")
  launch "$dir/log/egs.log" \
    nnet3-get-egs --compress=false --num-pdfs="$(<"$dir/num_targets")" --num-frames=8 \
    --left-context="$context" --right-context="$context" "$feats" "scp:$dir/targets.scp" ark,nf:- \| \
    nnet3-copy-egs --random=true --srand="$seed" ark:- "${outputs[@]}"
  echo "$archives" >"$dir/egs/num_archives"
}

network_config() {
  local feat_dim input input_dim layer outputs affine="type=NaturalGradientAffineComponent rank-in=20 rank-out=20"
  feat_dim=$(feat-to-dim --print-args=false "scp:$data/feats.scp" -)
  outputs=$(<"$dir/num_targets")
  input="Append($(seq -s , -f 'Offset(input,%g)' -- "-$context" "$context"))"
  input_dim=$((feat_dim * (2 * context + 1)))
  echo "input-node name=input dim=$feat_dim"
  for layer in $(seq "$hidden_layers"); do
    cat <<EOF
component name=affine$layer $affine input-dim=$input_dim output-dim=$hidden_dim bias-stddev=0.1 max-change=0.75
component name=relu$layer type=RectifiedLinearComponent dim=$hidden_dim
component-node name=affine$layer component=affine$layer input=$input
component-node name=relu$layer component=relu$layer input=affine$layer
EOF
    input=relu$layer input_dim=$hidden_dim
  done
  cat <<EOF
component name=logits $affine input-dim=$input_dim output-dim=$outputs param-stddev=0 bias-stddev=0 max-change=1.5
component name=log-softmax type=LogSoftmaxComponent dim=$outputs
component-node name=logits component=logits input=$input
component-node name=log-softmax component=log-softmax input=logits
output-node name=output input=log-softmax
EOF
}

train() {
  local archives iterations last iter rate srand examples
  [ -f "$dir/egs/num_archives" ] || die "no examples in $dir/egs; run again with --stage 1"
  archives=$(<"$dir/egs/num_archives")
  iterations=$((epochs * archives))
  last=$((iterations > 1 ? iterations - 1 : 1))
  network_config >"$dir/nnet.config"
  launch "$dir/log/init.log" nnet3-init --srand="$seed" "$dir/nnet.config" "$dir/0.raw"
  for ((iter = 0; iter < iterations; iter++)); do
    rate=$(awk "BEGIN { print $initial_lrate * ($final_lrate / $initial_lrate) ^ ($iter / $last) }")
    srand=--srand=$((seed * iterations + iter))
    examples="ark:nnet3-shuffle-egs $srand ark:$dir/egs/$((iter % archives + 1)).ark ark,nf:- |"
    examples+=" nnet3-merge-egs --minibatch-size=32 ark:- ark,nf:- |"
    launch "$dir/log/train.$iter.log" nnet3-train --use-gpu=no "$srand" \
      "nnet3-copy --learning-rate=$rate $dir/$iter.raw - |" "$examples" "$dir/$((iter + 1)).raw"
    rm "$dir/$iter.raw"
  done
  mv "$dir/$iterations.raw" "$dir/final.raw"
  rm -r "$dir/egs"
  grep -o 'Overall average objective function.*' "$dir/log/train.$((iterations - 1)).log"
}

write_hybrid_model() {
  cp "$ali_dir/tree" "$dir"
  # Sets the priors too, from the same counts.
  launch "$dir/log/final_model.log" nnet3-am-init "$ali_dir/final.mdl" "$dir/final.raw" - \| \
    nnet3-am-train-transitions - "$alignments" "$dir/final.mdl"
}

if [ "$stage" -le 0 ]; then write_targets; fi
if [ "$stage" -le 1 ]; then write_examples; fi
if [ "$stage" -le 2 ]; then train; fi
if [ "$stage" -le 3 ] && [ "$targets" = pdfs ]; then write_hybrid_model; fi
echo "$0: wrote $dir/final.raw, with $(<"$dir/num_targets") outputs"
