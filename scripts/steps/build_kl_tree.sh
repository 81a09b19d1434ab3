#!/usr/bin/env bash
# Builds a tree from the posteriors of an nnet3 network. The forward pass is piped into kltree tie, so the
# posteriors never reach the disk. Run it from a Kaldi recipe directory, with kltree on PATH.

cmd=run.pl
stage=0
stats_only=false
criterion=kl
context_opts=
tree_stats_opts=
cluster_phones_opts=
build_tree_opts=
frame_subsampling_factor=
alignment_subsampling_factor=
repeat_frames=false
online_ivector_dir=
output_node=output
use_gpu=false
num_threads=1

help_message="Usage: $0 [options] <num-leaves> <data-dir> <lang-dir> <ali-dir> <nnet-dir> <out-dir>
 e.g.: $0 2000 data/train data/lang exp/mono_ali exp/aux exp/kl_tree

<nnet-dir> holds final.raw or final.mdl, and <data-dir> the features that this network takes. The topology of
<lang-dir> may differ from that of the alignments. <out-dir> becomes an alignment directory for the new tree.

Options:
  --criterion <kl|reverse-kl|symmetric-kl>  [$criterion]
  --stats-only <true|false>           Stop at <out-dir>/posterior.stats, for KLTREE_POSTERIOR_STATS [$stats_only]
  --context-opts <options>            Such as '--context-width=2 --central-position=1'
  --tree-stats-opts <options>         For acc-tree-stats
  --cluster-phones-opts <options>     For cluster-phones
  --build-tree-opts <options>         For build-tree, such as '--min-count=200'
  --frame-subsampling-factor <n>      Feature frames to a frame of the new system [that of <nnet-dir>, or 1]
  --alignment-subsampling-factor <n>  Alignment frames to a frame of the new system [from the above and <ali-dir>]
  --repeat-frames <true|false>        Keep the alignments' frame rate in <out-dir> [$repeat_frames]
  --online-ivector-dir <dir>          For a network that takes i-vectors
  --output-node <name>                Such as output-xent in a chain model [$output_node]
  --use-gpu <true|false>              For the forward pass [$use_gpu]
  --num-threads <n>                   For growing the tree [$num_threads]
  --cmd <launcher>                    [$cmd]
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

[ $# -eq 6 ] || usage_error "$help_message"
num_leaves=$1 data=$2 lang=$3 ali_dir=$4 nnet_dir=$5 dir=$6

case $criterion in
  kl | reverse-kl | symmetric-kl) ;;
  *) usage_error "$0: --criterion is '$criterion'; expected kl, reverse-kl or symmetric-kl" ;;
esac
[[ $num_leaves =~ ^[0-9]+$ ]] || usage_error "$0: <num-leaves> is '$num_leaves'; expected a number"
command -v kltree >/dev/null || die "kltree is not on PATH; add its folder in path.sh"
[ ! "$dir" -ef "$ali_dir" ] || die "<out-dir> is the alignment directory, which it would overwrite; name another"
[ ! "$dir" -ef "$nnet_dir" ] || die "<out-dir> is the network's directory, which it would overwrite; name another"

network=$nnet_dir/final.raw
[ -f "$network" ] || network=$nnet_dir/final.mdl
require_files "$data"/{feats.scp,cmvn.scp} "$ali_dir"/{final.mdl,num_jobs} "$network" \
  "$lang"/{topo,phones/{sets.int,roots.int,extra_questions.int,context_indep.csl}}
utils/lang/check_phones_compatible.sh "$lang/phones.txt" "$ali_dir/phones.txt"

# setting <file> <default>
setting() { if [ -f "$1" ]; then cat "$1"; else echo "$2"; fi; }

: "${frame_subsampling_factor:=$(setting "$nnet_dir/frame_subsampling_factor" 1)}"
if [ -z "$alignment_subsampling_factor" ]; then
  ali_factor=$(setting "$ali_dir/frame_subsampling_factor" 1)
  ((frame_subsampling_factor % ali_factor == 0)) ||
    die "$ali_dir has one frame in $ali_factor; --frame-subsampling-factor must be a multiple of that"
  alignment_subsampling_factor=$((frame_subsampling_factor / ali_factor))
fi

jobs=$(<"$ali_dir/num_jobs")
stats=$dir/posterior.stats
read -ra window <<<"$context_opts"
mkdir -p "$dir/log"

# run_tie <launcher> <frames> [option...]
run_tie() {
  kltree tie --cmd="$1" --frame-subsampling-factor="$alignment_subsampling_factor" "${window[@]}" "${@:3}" \
    "$lang" "$ali_dir" "$2" "$dir"
}

# Prints the rspecifier of the network's output for job JOB.
forward_pass() {
  local split=$data/split$jobs split_opts=() compute_opts=(--use-gpu=no) model=$network feats
  if [ -f "$ali_dir/per_utt" ]; then split+=utt split_opts=(--per-utt); fi
  utils/split_data.sh "${split_opts[@]}" "$data" "$jobs" >&2 || return

  if $use_gpu; then compute_opts=(--use-gpu=wait); fi
  if [ -n "$online_ivector_dir" ]; then
    require_files "$online_ivector_dir"/{ivector_online.scp,ivector_period}
    compute_opts+=("--online-ivectors=scp:$online_ivector_dir/ivector_online.scp"
      "--online-ivector-period=$(<"$online_ivector_dir/ivector_period")")
  fi
  if [ "$output_node" != output ]; then
    model=$dir/network.raw
    printf '%s\n' "remove-output-nodes name=output" "rename-node old-name=$output_node new-name=output" >"$dir/edits"
    launch "$dir/log/choose_output.log" nnet3-copy --edits-config="$dir/edits" "$network" "$model" >&2 || return
  fi

  feats="ark,s,cs:apply-cmvn $(setting "$nnet_dir/cmvn_opts" '') --utt2spk=ark:$split/JOB/utt2spk"
  feats+=" scp:$split/JOB/cmvn.scp scp:$split/JOB/feats.scp ark:- |"
  echo "ark:nnet3-compute ${compute_opts[*]} --frame-subsampling-factor=$frame_subsampling_factor" \
    "$model '$feats' ark:- |"
}

accumulate() {
  local launcher=$cmd outputs options
  if $use_gpu; then launcher+=" --gpu 1"; fi
  outputs=$(forward_pass)
  read -ra options <<<"$tree_stats_opts"
  # Log-posteriors are logits too, and a chain model's output is not normalised.
  run_tie "$launcher" "$outputs" --stats-only --write-stats="$stats" --criterion=kl \
    --input=logits --num-threads=1 "${options[@]}"
  rm -f "$dir"/{edits,network.raw}
}

# tie clusters phones itself, but only cluster-phones knows all of that program's options.
cluster_phones() {
  local options
  read -ra options <<<"$cluster_phones_opts"
  launch "$dir/log/questions.log" kltree cluster-phones --criterion="$criterion" --num-threads=1 \
    "${window[@]}" "${options[@]}" "$stats" "$lang/phones/sets.int" "$dir/questions.int"
  cat "$lang/phones/extra_questions.int" >>"$dir/questions.int"
}

make_tree() {
  local options questions=(--pdf-class-list=1)
  if [ "$stage" -ge 3 ]; then
    questions=(--questions="$dir/questions.qst")
  elif [ -n "$cluster_phones_opts" ]; then
    cluster_phones
    questions=(--questions="$dir/questions.int")
  fi
  read -ra options <<<"$build_tree_opts"
  run_tie "$cmd --num-threads $num_threads" "stats:$stats" --criterion="$criterion" --max-leaves="$num_leaves" \
    --num-threads="$num_threads" --repeat-frames="$repeat_frames" "${questions[@]}" "${options[@]}"
}

# For a tree that is there already, which tie would grow again.
convert_alignments() {
  launch "$dir/log/transition_model.log" kltree make-transition-model "$dir/tree" "$lang/topo" "$dir/final.mdl"
  launch "JOB=1:$jobs" "$dir/log/convert.JOB.log" \
    kltree convert-ali --repeat-frames="$repeat_frames" --frame-subsampling-factor="$alignment_subsampling_factor" \
    "$ali_dir/final.mdl" "$dir/final.mdl" "$dir/tree" "ark:$ali_dir/ali.JOB.gz" "ark:| gzip -c >$dir/ali.JOB.gz"
  for file in "$lang/phones.txt" "$ali_dir"/{num_jobs,per_utt,{cmvn,splice,delta}_opts,final.mat,full.mat,trans.*}; do
    if [ -f "$file" ]; then cp "$file" "$dir"; fi
  done
}

# Left set, this would stand in for the statistics made here.
unset KLTREE_POSTERIOR_STATS

if [ "$stage" -le 1 ]; then accumulate; fi
if $stats_only; then
  echo "$0: wrote $stats"
  exit
fi
if [ "$stage" -le 3 ]; then make_tree; fi
if [ "$stage" -eq 4 ]; then convert_alignments; fi

# tie goes by the file of this name in <ali-dir>, which --alignment-subsampling-factor may overrule.
rm -f "$dir/frame_subsampling_factor"
if ((frame_subsampling_factor > 1)) && ! $repeat_frames; then
  echo "$frame_subsampling_factor" >"$dir/frame_subsampling_factor"
fi
echo "$0: wrote $dir/tree, with $(count_pdfs "$dir/tree") leaves"
