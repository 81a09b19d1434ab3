#!/usr/bin/env bash
# Builds a KL tree with kltree tie. Run it from a Kaldi recipe directory, with kltree on PATH.
#
# With five arguments it takes the place of steps/nnet3/chain/build_tree.sh, and tie trains its own network. With six,
# the posteriors are those of an nnet3 network, whose forward pass is piped into tie. They never reach the disk.

cmd=run.pl
stage=0
stats_only=false
criterion=
context_opts=
tree_stats_opts=
cluster_phones_opts=
build_tree_opts=
cluster_thresh=-1
frame_subsampling_factor=
alignment_subsampling_factor=
repeat_frames=false
num_threads=
network_opts=
online_ivector_dir=
# context_options reads these by their names.
# shellcheck disable=SC2034
frames_per_chunk='' extra_left_context='' extra_right_context='' extra_left_context_initial='' \
  extra_right_context_final=''
output_node=output
use_gpu=false
# Kaldi's script takes these two, and does nothing with them.
# shellcheck disable=SC2034
exit_stage=-100 leftmost_questions_truncate=-1

help_message="Usage: $0 [options] <num-leaves> <data-dir> <lang-dir> <ali-dir> [<nnet-dir>] <out-dir>
 e.g.: $0 --frame-subsampling-factor 3 --context-opts '--context-width=2 --central-position=1' \\
         3500 data/train data/lang_chain exp/tri3_ali exp/chain/tree

Without <nnet-dir>, a small network is trained on <data-dir>. Otherwise <nnet-dir> holds final.raw or final.mdl, and
<data-dir> the features that this network takes. The topology of <lang-dir> may differ from that of the alignments.
<out-dir> becomes an alignment directory for the new tree.

Options:
  --criterion <kl|reverse-kl|symmetric-kl>  [reverse-kl, or kl with <nnet-dir>]
  --stats-only <true|false>           Stop at <out-dir>/posterior.stats, for KLTREE_POSTERIOR_STATS [$stats_only]
  --context-opts <options>            Such as '--context-width=2 --central-position=1'
  --tree-stats-opts <options>         Those of acc-tree-stats
  --cluster-phones-opts <options>     Those of cluster-phones
  --build-tree-opts <options>         Those of build-tree, such as '--min-count=200'
  --cluster-thresh <x>                Merge leaves that lose no more; -1 for the least gain of a split [$cluster_thresh]
  --frame-subsampling-factor <n>      Feature frames to a frame of the new system [that of <nnet-dir> or <ali-dir>]
  --alignment-subsampling-factor <n>  Alignment frames to a frame of the new system [from the above and <ali-dir>]
  --repeat-frames <true|false>        Keep the alignments' frame rate in <out-dir> [$repeat_frames]
  --num-threads <n>                   For each job [all that it is given, or 1 with <nnet-dir>]
  --cmd <launcher>                    [$cmd]
Without <nnet-dir>:
  --network-opts <options>            For training, such as '--hidden-dim=1024', or '--network=FILE'
With <nnet-dir>:
  --online-ivector-dir <dir>          For a network that takes i-vectors
  --frames-per-chunk <n>              For a recurrent network, as for steps/nnet3/decode.sh; also --extra-left-context,
                                      --extra-right-context, --extra-left-context-initial and
                                      --extra-right-context-final [as in its training, by <nnet-dir>/egs/info]
  --output-node <name>                Such as output-xent in a chain model [$output_node]
  --use-gpu <true|false>              For the forward pass [$use_gpu]
  --stage <n>                         0 or 1 statistics, 2 questions, 3 tree, 4 alignments [$stage]"

echo "$0 $*"
# shellcheck source=/dev/null
{
  [ -f path.sh ] && . ./path.sh
  . utils/parse_options.sh || exit 2
}
set -euo pipefail
# shellcheck source=scripts/steps/common.sh
. "$(dirname "$(readlink -f "$0")")/common.sh"
# shellcheck source=scripts/steps/nnet3_input.sh
. "$(dirname "$(readlink -f "$0")")/nnet3_input.sh"

case $# in
  5) nnet_dir='' dir=$5 ;;
  6) nnet_dir=$5 dir=$6 ;;
  *) usage_error "$help_message" ;;
esac
num_leaves=$1 data=$2 lang=$3 ali_dir=$4

if [ -n "$nnet_dir" ]; then : "${criterion:=kl}" "${num_threads:=1}"; fi
case ${criterion:=${KLTREE_CRITERION:-reverse-kl}} in
  kl | reverse-kl | symmetric-kl) ;;
  *) usage_error "$0: --criterion is '$criterion'; expected kl, reverse-kl or symmetric-kl" ;;
esac
[[ $num_leaves =~ ^[0-9]+$ ]] || usage_error "$0: <num-leaves> is '$num_leaves'; expected a number"
require_kltree
[ ! "$dir" -ef "$ali_dir" ] || die "<out-dir> is the alignment directory, which it would overwrite; name another"
[ ! "$dir" -ef "$nnet_dir" ] || die "<out-dir> is the network's directory, which it would overwrite; name another"

stats=$dir/posterior.stats
read -ra window <<<"$context_opts"
read -ra stats_options <<<"$tree_stats_opts"
read -ra tree_options <<<"$build_tree_opts"
tree_options=(--criterion="$criterion" --max-leaves="$num_leaves" --cluster-thresh="$cluster_thresh"
  --repeat-frames="$repeat_frames" "${tree_options[@]}")
threads=() threaded_cmd=$cmd
if [ -n "$num_threads" ]; then threads=(--num-threads="$num_threads") threaded_cmd+=" --num-threads $num_threads"; fi

# run_tie <launcher> <frames> [option...]
run_tie() { kltree tie --cmd="$1" "${window[@]}" "${@:3}" "$lang" "$ali_dir" "$2" "$dir"; }

# Sets $questions to tie's option for them. tie clusters phones itself, but only cluster-phones knows all of that
# program's options.
choose_questions() {
  local options
  questions=--pdf-class-list=1
  [ -n "$cluster_phones_opts" ] || return 0
  read -ra options <<<"$cluster_phones_opts"
  launch "$dir/log/questions.log" kltree cluster-phones --criterion="$criterion" --num-threads=1 \
    "${window[@]}" "${options[@]}" "$stats" "$lang/phones/sets.int" "$dir/questions.int"
  cat "$lang/phones/extra_questions.int" >>"$dir/questions.int"
  questions=--questions=$dir/questions.int
}

# tie finds the alignments' frame rate from their lengths, and takes over whatever an earlier run has finished.
from_features() {
  local options
  read -ra options <<<"$network_opts"
  options+=("${threads[@]}" "${stats_options[@]}")
  if [ -n "$frame_subsampling_factor" ]; then options+=(--frame-subsampling-factor="$frame_subsampling_factor"); fi
  if $stats_only || [ -n "$cluster_phones_opts" ]; then
    options+=(--write-stats="$stats")
    run_tie "$threaded_cmd" "$data" "${options[@]}" --criterion="$criterion" --stats-only
  fi
  if $stats_only; then return; fi

  choose_questions
  run_tie "$threaded_cmd" "$data" "${options[@]}" "$questions" "${tree_options[@]}"
}

# Sets $network, $jobs and the two subsampling factors.
inspect_nnet3() {
  local ali_factor
  network=$nnet_dir/final.raw
  [ -f "$network" ] || network=$nnet_dir/final.mdl
  require_files "$data/feats.scp" "$ali_dir"/{final.mdl,num_jobs} "$network" \
    "$lang"/{topo,phones/{sets.int,roots.int,extra_questions.int,context_indep.csl}}
  utils/lang/check_phones_compatible.sh "$lang/phones.txt" "$ali_dir/phones.txt"

  jobs=$(<"$ali_dir/num_jobs")
  : "${frame_subsampling_factor:=$(subsampling_of "$nnet_dir")}"
  if [ -z "$alignment_subsampling_factor" ]; then
    ali_factor=$(setting "$ali_dir/frame_subsampling_factor" 1)
    ((frame_subsampling_factor % ali_factor == 0)) ||
      die "$ali_dir has one frame in $ali_factor; --frame-subsampling-factor must be a multiple of that"
    alignment_subsampling_factor=$((frame_subsampling_factor / ali_factor))
  fi
}

# check_features <rspecifier> <what nnet3-info says>: one small job, before a job for each part of the data fails alike.
check_features() {
  local log=$dir/log/check_features.log found wanted
  launch "$log" feat-to-dim "$1" - || die "cannot prepare the features of $data for the network; see $log"
  found=$(grep -sxE '[0-9]+' "$log") || die "expected the dimension of the features in $log; check --cmd"
  [ -n "$2" ] || die "cannot read the network $network; see $dir/log/network_info.log"
  wanted=$(input_dimension "$2" input)
  [ "$found" = "$wanted" ] || die "$data has features of dimension $found, but $network takes $wanted; give the" \
    "data directory that it was trained on, such as the one with _hires"
}

# context_options <what nnet3-info says>: prints those of nnet3-compute. The user's come last, and so win.
context_options() {
  local name
  if is_recurrent "$1" && ! trained_context "$1" "$nnet_dir" && [ -z "$extra_left_context" ]; then
    echo "$0: WARNING: the network is recurrent, and $nnet_dir/egs/info is not there to say how much context it had" \
      "in training; give --extra-left-context and --frames-per-chunk as for decoding" >&2
  fi
  for name in frames_per_chunk extra_{left_context,right_context,left_context_initial,right_context_final}; do
    if [ -n "${!name}" ]; then echo "--${name//_/-}=${!name}"; fi
  done
}

# Sets $forward_pass to the rspecifier of the network's output for job JOB.
prepare_forward_pass() {
  local split=$data/split$jobs split_opts=() model=$network gpu=no info ivectors context
  if [ -f "$ali_dir/per_utt" ]; then split+=utt split_opts=(--per-utt); fi
  utils/split_data.sh "${split_opts[@]}" "$data" "$jobs"

  require_normalisation "$nnet_dir" "$data"
  info=$(nnet3-info "$network" 2>"$dir/log/network_info.log") || info=
  check_features "$(normalised_features "$nnet_dir" "$split/1")" "$info"
  ivectors=$(ivector_options "$info" "$nnet_dir" "$online_ivector_dir")
  context=$(context_options "$info")

  if $use_gpu; then gpu='wait'; fi
  if [ "$output_node" != output ]; then
    model=$dir/network.raw
    printf '%s\n' "remove-output-nodes name=output" "rename-node old-name=$output_node new-name=output" >"$dir/edits"
    launch "$dir/log/choose_output.log" nnet3-copy --edits-config="$dir/edits" "$network" "$model"
  fi

  forward_pass="ark:nnet3-compute --use-gpu=$gpu --frame-subsampling-factor=$frame_subsampling_factor $ivectors"
  forward_pass+=" ${context//$'\n'/ } $model '$(normalised_features "$nnet_dir" "$split/JOB")' ark:- |"
}

# For a tree that is there already, which tie would grow again.
convert_alignments() {
  local file range=("JOB=1:$jobs") job=JOB
  # PBS refuses an array of one.
  if [ "$jobs" -eq 1 ]; then range=() job=1; fi
  launch "$dir/log/transition_model.log" kltree make-transition-model "$dir/tree" "$lang/topo" "$dir/final.mdl"
  launch "${range[@]}" "$dir/log/convert.$job.log" \
    kltree convert-ali --repeat-frames="$repeat_frames" --frame-subsampling-factor="$alignment_subsampling_factor" \
    "$ali_dir/final.mdl" "$dir/final.mdl" "$dir/tree" "ark:$ali_dir/ali.$job.gz" "ark:| gzip -c >$dir/ali.$job.gz"
  for file in "$lang/phones.txt" "$ali_dir"/{num_jobs,per_utt,{cmvn,splice,delta}_opts,final.mat,full.mat,trans.*}; do
    if [ -f "$file" ]; then cp "$file" "$dir"; fi
  done
}

from_nnet3() {
  local forward_cmd=$cmd rate
  inspect_nnet3
  mkdir -p "$dir/log"
  rate=--frame-subsampling-factor=$alignment_subsampling_factor
  if [ "$stage" -le 1 ]; then
    if $use_gpu; then forward_cmd+=" --gpu 1"; fi
    prepare_forward_pass
    # Log-posteriors are logits too, and a chain model's output is not normalised.
    run_tie "$forward_cmd" "$forward_pass" "$rate" --stats-only --write-stats="$stats" --criterion="$criterion" \
      --input=logits --num-threads=1 "${stats_options[@]}"
    rm -f "$dir"/{edits,network.raw}
  fi
  if $stats_only; then return; fi

  if [ "$stage" -le 2 ]; then choose_questions; else questions=--questions=$dir/questions.qst; fi
  if [ "$stage" -le 3 ]; then
    run_tie "$threaded_cmd" "stats:$stats" "$rate" "${threads[@]}" "$questions" "${tree_options[@]}"
  elif [ "$stage" -eq 4 ]; then
    convert_alignments
  fi

  # tie goes by the file of this name in <ali-dir>, which --alignment-subsampling-factor may overrule.
  rm -f "$dir/frame_subsampling_factor"
  if ((frame_subsampling_factor > 1)) && ! $repeat_frames; then
    echo "$frame_subsampling_factor" >"$dir/frame_subsampling_factor"
  fi
}

# Left set, this would stand in for the statistics made here.
unset KLTREE_POSTERIOR_STATS

if [ -n "$nnet_dir" ]; then from_nnet3; else from_features; fi
if $stats_only; then
  echo "$0: wrote $stats"
else
  echo "$0: wrote $dir/tree, with $(count_pdfs "$dir/tree") leaves"
fi
