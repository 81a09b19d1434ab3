# shellcheck shell=bash
# What the experiments share: the work directory, the corpora, decoding and scoring.

experiments=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
steps=$(dirname "$experiments")/steps
# shellcheck source=scripts/steps/common.sh
. "$steps/common.sh"

# shellcheck disable=SC2034 # The default of an option of both experiments.
russian=/usr/share/festival/voices/russian/msu_ru_nsh_clunits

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
  utils/prepare_lang.sh --position-dependent-phones false "${@:3}" "$dict" SIL "$2.tmp" "$2"
}

# A phone bigram without back-off, from the transcripts of <data-dir>.
make_bigram() {
  local data=$1 lang=$2
  awk 'function state(word) { if (!(word in states)) states[word] = ++count; return states[word] }
       { from = 0
         for (i = 2; i <= NF; i++) { pairs[from " " state($i) " " $i " " $i]++; total[from]++; from = state($i) }
         pairs[from]++; total[from]++ }
       END { for (pair in pairs) { split(pair, field, " "); print pair, log(total[field[1]] / pairs[pair]) } }' \
    "$data/text" | sort -n | fstcompile --isymbols="$lang/words.txt" --osymbols="$lang/words.txt" |
    fstarcsort --sort_type=ilabel >"$lang/G.fst"
}

# prepare_russian <voice-dir>: of every five sentences, three go to data/train, one to data/dev and one to data/test.
# The "words" are phones, so that word errors are phone errors.
prepare_russian() {
  local voice=$1 parts=(train dev train test train) index=0 labels id data
  [ -d "$voice/lab" ] || die "no speech in $voice; install festvox-ru or give --russian"
  rm -rf data/{train,dev,test}
  mkdir -p data/{train,dev,test}
  for labels in "$voice"/lab/*.lab; do
    id=$(basename "$labels" .lab)
    data=data/${parts[index++ % 5]}
    echo "$id $voice/wav/$id.wav" >>"$data/wav.scp"
    echo "$id ru" >>"$data/utt2spk"
    awk -v id="$id" 'BEGIN { printf "%s", id }
      NF == 3 { phone = $3 == "pau" ? "SIL" : $3
                if (phone != "SIL" || last != "SIL") printf " %s", phone; last = phone }
      END { print "" }' "$labels" >>"$data/text"
  done
  for data in data/{train,dev,test}; do make_features "$data"; done
  awk '{ for (i = 2; i <= NF; i++) print $i, $i }' data/train/text >data/lexicon.txt
  make_lang data/lexicon.txt data/lang --sil-prob 0
  make_bigram data/train data/lang
}

# prepare_an4 <checkout>: the training set, as data/an4 and data/lang_an4.
prepare_an4() {
  local an4=$1
  [ -f "$an4/etc/an4_train.fileids" ] || die "no AN4 in '$an4'; give a checkout of cmusphinx/an4 as --an4"
  mkdir -p data/an4
  paste -d ' ' "$an4/etc/an4_train.fileids" "$an4/etc/an4_train.transcription" | tr -d '\r' |
    awk -v wav="$an4/wav" '{
      split($1, path, "/"); id = path[2] "-" path[3]; words = ""
      for (i = 2; i < NF; i++) if ($i !~ /^</) words = words " " $i
      print id, wav "/" $1 ".wav" | "sort >data/an4/wav.scp"
      print id, path[2] | "sort >data/an4/utt2spk"
      print id words | "sort >data/an4/text" }'
  make_features data/an4
  { echo SIL SIL; awk '{ sub(/\([0-9]\)/, "", $1); print }' "$an4/etc/an4.dic"; } >data/lexicon_an4.txt
  make_lang data/lexicon_an4.txt data/lang_an4
}

# align_with_monophones <gaussians> <training-data> <data> <lang> <ali-dir>
align_with_monophones() {
  steps/train_mono.sh --nj 1 --totgauss "$1" --num-iters 20 --max-iter-inc 15 \
    --realign-iters "1 2 3 4 5 6 8 10 13 16" "$2" "$4" "$5.mono"
  steps/align_si.sh --nj 1 "$3" "$4" "$5.mono" "$5"
}

# Kaldi's monophone system for data/train, which every hybrid takes its labels from.
align_training_set() {
  utils/subset_data_dir.sh data/train 120 data/train_mono
  align_with_monophones 1000 data/train_mono data/train data/lang exp/mono_ali
}

# kaldi_tree <leaves> <features-rspecifier> <ali-dir> <out-dir> [options of build-tree]
# The Gaussian tree by Kaldi's own programs, as an alignment directory.
kaldi_tree() {
  local leaves=$1 features=$2 ali=$3 dir=$4 lang=data/lang
  local alignments="ark:gunzip -c $ali/ali.1.gz |"
  mkdir -p "$dir"
  acc-tree-stats --ci-phones="$(<$lang/phones/context_indep.csl)" \
    "$ali/final.mdl" "$features" "$alignments" "$dir/stats"
  cluster-phones "$dir/stats" $lang/phones/sets.int "$dir/questions.int"
  compile-questions $lang/topo "$dir/questions.int" "$dir/questions.qst"
  build-tree --max-leaves="$leaves" --thresh=0 --cluster-thresh=0 "${@:5}" \
    "$dir/stats" $lang/phones/roots.int "$dir/questions.qst" $lang/topo "$dir/tree"
  gmm-init-model "$dir/tree" "$dir/stats" $lang/topo "$dir/final.mdl"
  convert-ali "$ali/final.mdl" "$dir/final.mdl" "$dir/tree" "$alignments" "ark:| gzip -c >$dir/ali.1.gz"
  cp "$ali"/{num_jobs,phones.txt} "$dir"
  rm "$dir/stats"
}

# kl_tree <criterion> <leaves|auto> <posteriors-rspecifier> <ali-dir> <out-dir> [options of kltree tie]
# Without merging, as in kaldi_tree, so that a tree has the size asked for.
kl_tree() {
  kltree tie --num-threads=1 --criterion="$1" --max-leaves="$2" --cluster-thresh=0 "${@:6}" data/lang "$4" "$3" "$5"
}

# The 39 values that Kaldi's train_deltas.sh builds its tree from.
delta_features() {
  echo "ark,s,cs:apply-cmvn --utt2spk=ark:$1/utt2spk scp:$1/cmvn.scp scp:$1/feats.scp ark:- | add-deltas ark:- ark:- |"
}

# log_posteriors <nnet-dir> <data-dir> <wspecifier>
log_posteriors() {
  nnet3-compute --use-gpu=no --frames-per-chunk=150 "$1/final.raw" "$(network_input "$1" "$2")" "$3"
}

network_input() {
  echo "ark,s,cs:apply-cmvn $(<"$1/cmvn_opts") --utt2spk=ark:$2/utt2spk scp:$2/cmvn.scp scp:$2/feats.scp ark:- |"
}

# Only the best path is scored, so no lattice is kept.
# shellcheck disable=SC2034 # The experiments use it.
search_opts=(--min-active=20 --lattice-beam=0.1 --determinize-lattice=false --allow-partial)

# score <hypotheses> <data-dir> <model-dir> <out-file>: writes "utterance errors phones leaves"; pauses do not count.
score() {
  local leaves
  mkdir -p "$(dirname "$4")"
  leaves=$(count_pdfs "$3/tree")
  # An utterance that the decoder lost counts as deleted.
  utils/int2sym.pl -f 2- data/lang/words.txt "$1" | sed 's/ SIL\b//g' |
    awk 'FILENAME == "-" { seen[$1]; print; next } !($1 in seen) { print $1 }' - "$2/text" | sort >"$1.txt"
  align-text --special-symbol=- "ark:sed 's/ SIL\\b//g' $2/text |" "ark:$1.txt" ark,t:- |
    awk -v leaves="$leaves" '{
      errors = phones = 0
      for (i = 2; i < NF; i += 3) { errors += $i != $(i + 1); phones += $i != "-" }
      print $1, errors, phones, leaves }' >"$4.tmp"
  mv "$4.tmp" "$4"
}
