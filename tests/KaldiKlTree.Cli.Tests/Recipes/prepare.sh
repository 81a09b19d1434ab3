#!/usr/bin/env bash
# Turns the current folder into a small Kaldi recipe on the prompts of testdata/, as far as monophone alignments and
# an auxiliary network. Usage: KALDI_ROOT=<kaldi> prepare.sh <repository>
set -eo pipefail
prompts=$1/testdata/prompts

ln -s "$KALDI_ROOT"/egs/wsj/s5/{steps,utils} .
ln -s "$1/scripts/steps" kltree_steps
# A job on a cluster has only this file to go by.
printf 'export KALDI_ROOT=%q\n' "$KALDI_ROOT" >path.sh
cat >>path.sh <<'EOF'
. $KALDI_ROOT/tools/config/common_path.sh
export PATH=$PWD/utils:$KALDI_ROOT/tools/openfst/bin:$PATH LC_ALL=C
if [ -n "${LINKS:-}" ]; then export PATH=$LINKS:$PATH; fi
EOF
# shellcheck source=/dev/null
. ./path.sh
kltree link links

# Features: the 13 cepstra without their deltas. Each job of the test data stands for a speaker.
mkdir -p data/{all,dict}
for job in 1 2; do
  copy-feats "ark:$prompts/feats/$job.ark" "ark,scp:$PWD/feats.$job.ark,feats.$job.scp"
  sed 's/$/[:,0:12]/' "feats.$job.scp" >>data/all/feats.scp
  sed "s/ .*/ speaker$job/" "feats.$job.scp" >>data/all/utt2spk
done
cp "$prompts/text" data/all
utils/utt2spk_to_spk2utt.pl data/all/utt2spk >data/all/spk2utt
steps/compute_cmvn_stats.sh data/all
awk 'NR % 10 == 0' data/all/utt2spk >test.list
awk 'NR % 10 != 0' data/all/utt2spk >train.list
for set in train test; do utils/subset_data_dir.sh --utt-list "$set.list" data/all "data/$set"; done

# The lexicon is read off the alignments, where a phone marked _E or _S ends a word.
ali-to-phones "$prompts/ali/final.mdl" "ark:gunzip -c $prompts/ali/ali.*.gz |" ark,t:- |
  utils/int2sym.pl -f 2- "$prompts/lang/phones.txt" |
  awk 'FILENAME != "-" { text[$1] = $0; next }
       { split(text[$1], words, " "); word = 2
         for (i = 2; i <= NF; i++) {
           if ($i == "SIL") continue
           phones = phones " " substr($i, 1, length($i) - 2)
           if ($i ~ /_[ES]$/) { print words[word++] phones; phones = "" } } }
       END { print "<UNK> SIL" }' data/all/text - | sort -u >data/dict/lexicon.txt
echo SIL | tee data/dict/silence_phones.txt >data/dict/optional_silence.txt
cut -d ' ' -f 2- data/dict/lexicon.txt | tr ' ' '\n' | grep -vx SIL | sort -u >data/dict/nonsilence_phones.txt
utils/prepare_lang.sh data/dict '<UNK>' data/tmp data/lang

# A unigram grammar.
awk '{ for (i = 2; i <= NF; i++) { count[$i]++; total++ } }
     END { for (word in count) print 0, 0, word, word, log(total / count[word]); print 0 }' data/all/text |
  fstcompile --isymbols=data/lang/words.txt --osymbols=data/lang/words.txt | fstarcsort >data/lang/G.fst

cp -r data/lang data/lang_chain
python3 steps/nnet3/chain/gen_topo.py "$(<data/lang/phones/nonsilence.csl)" "$(<data/lang/phones/silence.csl)" \
  >data/lang_chain/topo

steps/train_mono.sh --nj 2 --totgauss 400 --num-iters 10 --max-iter-inc 8 data/train data/lang exp/mono
steps/align_si.sh --nj 2 data/train data/lang exp/mono exp/mono_ali
kltree_steps/train_aux_nnet.sh --hidden-dim 128 data/train data/lang exp/mono_ali exp/aux
