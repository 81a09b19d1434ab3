# shellcheck shell=bash
# What the experiments share: the work directory, Kaldi's first steps, and scoring.

experiments=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
steps=$(dirname "$experiments")/steps
# shellcheck source=scripts/steps/common.sh
. "$steps/common.sh"

require_tools() {
  [ -d "${KALDI_ROOT:-}/egs/wsj/s5" ] || die "set KALDI_ROOT to a compiled Kaldi"
  KALDI_ROOT=$(realpath "$KALDI_ROOT")
  command -v kltree >/dev/null || die "kltree is not on PATH"
}

# Makes <dir> a Kaldi recipe directory, and the current one.
enter_work_dir() {
  mkdir -p "$1"/{conf,done,log,scores}
  cd "$1" || exit 1
  ln -sfn "$KALDI_ROOT/egs/wsj/s5/steps" steps
  ln -sfn "$KALDI_ROOT/egs/wsj/s5/utils" utils
  cat >path.sh <<EOF
export KALDI_ROOT=$KALDI_ROOT
. \$KALDI_ROOT/tools/config/common_path.sh
export PATH=\$PWD/utils:\$KALDI_ROOT/tools/openfst/bin:\$PATH LC_ALL=C
EOF
  # shellcheck source=/dev/null
  . ./path.sh
  printf '%s\n' --use-energy=false --dither=0 >conf/mfcc.conf
}

# once <name> <command...>: runs the command unless an earlier run finished it, which makes an experiment resumable.
# BEFORE_EACH_JOB may name a program to run first, such as one that waits for a shared machine to be free.
once() {
  local name=$1 status
  shift
  [ ! -e "done/$name" ] || return 0
  "${BEFORE_EACH_JOB:-true}"
  echo "$name"
  # Testing the subshell with || would switch off set -e inside it.
  set +e
  (set -e; time "$@") >"log/$name.log" 2>&1
  status=$?
  set -e
  [ "$status" -eq 0 ] || die "$name failed; see $PWD/log/$name.log"
  touch "done/$name"
}

make_features() {
  utils/utt2spk_to_spk2utt.pl "$1/utt2spk" >"$1/spk2utt"
  steps/make_mfcc.sh --nj 1 "$1"
  steps/compute_cmvn_stats.sh "$1"
}

# make_lang <lexicon> <out-dir> [options of prepare_lang.sh]
make_lang() {
  local dict=$2.dict
  rm -rf "$dict" "$2" "$2.tmp"
  mkdir -p "$dict"
  sort -u "$1" >"$dict/lexicon.txt"
  echo SIL | tee "$dict/silence_phones.txt" >"$dict/optional_silence.txt"
  awk '{ for (i = 2; i <= NF; i++) if ($i != "SIL") print $i }' "$1" | sort -u >"$dict/nonsilence_phones.txt"
  utils/prepare_lang.sh "${@:3}" "$dict" SIL "$2.tmp" "$2"
}

# align_with_monophones <gaussians> <training-data> <data> <lang> <ali-dir>
align_with_monophones() {
  steps/train_mono.sh --nj 1 --totgauss "$1" --num-iters 20 --max-iter-inc 15 \
    --realign-iters "1 2 3 4 5 6 8 10 13 16" "$2" "$4" "$5.mono"
  steps/align_si.sh --nj 1 "$3" "$4" "$5.mono" "$5"
}

# The 39 values that Kaldi's train_deltas.sh builds its tree from.
delta_features() {
  echo "ark,s,cs:apply-cmvn --utt2spk=ark:$1/utt2spk scp:$1/cmvn.scp scp:$1/feats.scp ark:- | add-deltas ark:- ark:- |"
}

# score <hypotheses> <data-dir> <model-dir> <out-file>: writes "utterance speaker errors words leaves".
# Pauses do not count.
score() {
  local leaves
  mkdir -p "$(dirname "$4")"
  leaves=$(count_pdfs "$3/tree")
  # An utterance that the decoder lost counts as deleted.
  utils/int2sym.pl -f 2- data/lang/words.txt "$1" | sed 's/ SIL\b//g' |
    awk 'FILENAME == "-" { seen[$1]; print; next } !($1 in seen) { print $1 }' - "$2/text" | sort >"$1.txt"
  align-text --special-symbol=- "ark:sed 's/ SIL\\b//g' $2/text |" "ark:$1.txt" ark,t:- |
    awk -v leaves="$leaves" 'FILENAME != "-" { speaker[$1] = $2; next } {
      errors = words = 0
      for (i = 2; i < NF; i += 3) { errors += $i != $(i + 1); words += $i != "-" }
      print $1, speaker[$1], errors, words, leaves }' "$2/utt2spk" - >"$4.tmp"
  mv "$4.tmp" "$4"
}
