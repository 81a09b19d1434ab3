# shellcheck shell=bash
# How an nnet3 network gets the input that it was trained on, as its directory records it. For build_kl_tree.sh.

# setting <file> <default>
setting() { if [ -f "$1" ]; then cat "$1"; else echo "$2"; fi; }

# subsampling_of <nnet-dir>: the scripts of steps/chain2 keep the factor in another place than those of nnet3/chain.
subsampling_of() {
  local factor
  factor=$(setting "$1/init/info.txt" '' | awk '$1 == "frame_subsampling_factor" { print $2 }')
  setting "$1/frame_subsampling_factor" "${factor:-1}"
}

# normalised_features <nnet-dir> <data-dir or a split of one>: prints the rspecifier, by steps/nnet3/decode.sh's rules.
normalised_features() {
  local nnet_dir=$1 data=$2 options
  options=$(setting "$nnet_dir/cmvn_opts" '' | tr '\r\n' '  ')
  if [ -f "$nnet_dir/online_cmvn" ]; then
    echo "ark,s,cs:apply-cmvn-online $options --spk2utt=ark:$data/spk2utt $nnet_dir/global_cmvn.stats" \
      "scp:$data/feats.scp ark:- |"
  elif [ -f "$nnet_dir/cmvn_opts" ]; then
    echo "ark,s,cs:apply-cmvn $options --utt2spk=ark:$data/utt2spk scp:$data/cmvn.scp scp:$data/feats.scp ark:- |"
  else
    echo "scp:$data/feats.scp"
  fi
}

# require_normalisation <nnet-dir> <data-dir>: the files that normalised_features reads.
require_normalisation() {
  if [ -f "$1/online_cmvn" ]; then
    require_files "$1/global_cmvn.stats" "$2/spk2utt"
  elif [ ! -f "$1/cmvn_opts" ]; then
    echo "$0: $1 has no cmvn_opts, so the network gets the features as they are" >&2
  elif ! grep -q -e '--norm[-_]means=false' "$1/cmvn_opts"; then
    require_files "$2/cmvn.scp"
  fi
}

# input_dimension <what nnet3-info says> <node>: prints nothing if the network has no such input.
input_dimension() { sed -n "s/^input-node name=$2 dim=\([0-9]*\).*/\1/p" <<<"$1"; }

# ivector_options <what nnet3-info says> <nnet-dir> <ivector-dir, or ''>: prints those of nnet3-compute.
ivector_options() {
  local nnet_dir=$2 ivector_dir=$3 wanted trained_id given_id
  wanted=$(input_dimension "$1" ivector)
  if [ -z "$ivector_dir" ]; then
    [ -z "$wanted" ] || die "the network in $nnet_dir takes i-vectors of dimension $wanted; give --online-ivector-dir"
    return
  fi

  [ -n "$wanted" ] || die "the network in $nnet_dir takes no i-vectors; drop --online-ivector-dir"
  require_files "$ivector_dir"/{ivector_online.scp,ivector_period}
  trained_id=$(setting "$nnet_dir/final.ie.id" '')
  given_id=$(setting "$ivector_dir/final.ie.id" '')
  if [ -n "$trained_id" ] && [ -n "$given_id" ] && [ "$trained_id" != "$given_id" ]; then
    die "$ivector_dir/final.ie.id differs from $nnet_dir/final.ie.id; extract the i-vectors with the extractor" \
      "that the network was trained with"
  fi
  echo "--online-ivectors=scp:$ivector_dir/ivector_online.scp --online-ivector-period=$(<"$ivector_dir/ivector_period")"
}

# Whether a network, as nnet3-info describes it, uses whatever context it is given.
is_recurrent() { [[ $1 == *IfDefined* ]]; }

# trained_context <what nnet3-info says> <nnet-dir>: prints the options of nnet3-compute that cut the chunks of a
# recurrent network as its examples were cut. It fails if those have left no record.
trained_context() {
  local record=$2/egs/info name own examples shift_room
  [ -f "$record/frames_per_eg" ] || return
  echo "--frames-per-chunk=$(cut -d , -f 1 "$record/frames_per_eg")"

  # The examples have the network's own context, the extra context, and in chain training room to shift them.
  shift_room=$(($(subsampling_of "$2") / 2))
  for name in left_context right_context left_context_initial right_context_final; do
    own=$(sed -n "s/^${name%%_*}-context: //p" <<<"$1")
    examples=$(setting "$record/$name" -1)
    if ((examples >= own + shift_room)); then echo "--extra-${name//_/-}=$((examples - own - shift_room))"; fi
  done
}
