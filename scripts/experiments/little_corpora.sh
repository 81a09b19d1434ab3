# shellcheck shell=bash
# The two corpora of little_data.sh.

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
  make_lang data/lexicon.txt data/lang --position-dependent-phones false --sil-prob 0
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
  make_lang data/lexicon_an4.txt data/lang_an4 --position-dependent-phones false
}
