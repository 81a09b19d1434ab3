#!/usr/bin/env bash
# Runs one of Kaldi's GMM training scripts, unchanged, on a KL tree. Run it from a recipe directory, with kltree on
# PATH.
#
# kltree tie first makes posterior statistics and questions in <out-dir>/kl_tree. The script then gets this file as its
# launcher, which passes every job on to the real launcher, but turns the call of build-tree into one of kltree's. So
# nothing depends on the order of PATH, or on a launcher that hands the environment on.

# launch_for_recipe <kltree> <kl-dir> <criterion> <launcher and its arguments...>
launch_for_recipe() {
  local kltree=$1 kl_dir=$2 criterion=$3 word words=() builds_tree=false
  for word in "${@:4}"; do
    if [ "$word" = build-tree ]; then
      builds_tree=true
      words+=("$kltree" build-tree --criterion="$criterion" --posterior-stats="$kl_dir/posterior.stats")
    elif $builds_tree && [[ $word == */questions.qst ]]; then
      words+=("$kl_dir/questions.qst")
    else
      words+=("$word")
    fi
  done
  exec "${words[@]}"
}
if [ "${1:-}" = launch-for-recipe ]; then launch_for_recipe "${@:2}"; fi

criterion=${KLTREE_CRITERION:-reverse-kl}
tie_opts=

help_message="Usage: $0 [options] <script> [its options] <num-leaves> <gaussians> <data> <lang> <ali-dir> <out-dir>
 e.g.: $0 steps/train_deltas.sh --cmd run.pl 2000 10000 data/train data/lang exp/mono_ali exp/tri1

<script> is steps/train_deltas.sh, train_lda_mllt.sh, train_sat.sh or another with those six arguments. Give its --cmd
and --context-opts on the command line, and not in a config file.

Options:
  --criterion <kl|reverse-kl|symmetric-kl>  [$criterion]
  --tie-opts <options>                      For kltree tie, such as '--hidden-dim=1024' or '--questions=arpabet'"

echo "$0 $*"
# shellcheck source=/dev/null
{
  [ -f path.sh ] && . ./path.sh
  . utils/parse_options.sh || exit 2
}
set -euo pipefail
# shellcheck source=scripts/steps/common.sh
. "$(dirname "$(readlink -f "$0")")/common.sh"

[ $# -ge 7 ] || usage_error "$help_message"
script=$1 script_options=("${@:2:$#-7}") arguments=("${@:$#-5}")
num_leaves=${arguments[0]} data=${arguments[2]} lang=${arguments[3]} ali_dir=${arguments[4]} dir=${arguments[5]}
[[ $num_leaves =~ ^[0-9]+$ ]] || usage_error "$0: <num-leaves> is '$num_leaves'; expected a number"
command -v "$script" >/dev/null || die "cannot run $script"
require_kltree

cmd=run.pl context_opts=
for ((i = 0; i + 1 < ${#script_options[@]}; i += 2)); do
  case ${script_options[i]//_/-} in
    --cmd) cmd=${script_options[i + 1]} ;;
    --context-opts) context_opts=${script_options[i + 1]} ;;
  esac
done

kl_dir=$dir/kl_tree
read -ra options <<<"$context_opts $tie_opts"
kltree tie --cmd="$cmd" --criterion="$criterion" --max-leaves="$num_leaves" --write-stats="$kl_dir/posterior.stats" \
  "${options[@]}" "$lang" "$ali_dir" "$data" "$kl_dir"

"$script" "${script_options[@]}" --cmd "$0 launch-for-recipe $(command -v kltree) $kl_dir $criterion $cmd" \
  "${arguments[@]}"
grep -qsF "Scoring $kl_dir/posterior.stats" "$dir/log/build_tree.log" ||
  die "$dir/tree is not a KL tree, since $script did not run build-tree through its --cmd; see $dir/log/build_tree.log"
