#!/usr/bin/env python3
"""Lays out a corpus for Kaldi: the data directories train, dev and test, lexicon.txt and the language model lm.arpa.

No speaker is in two sets. The vocabulary holds every word of the three sets, and the language model has seen no
transcript of dev or test.
"""

import argparse
import csv
import re
import shlex
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from bigram import arpa_lines

# These speakers hold a third of the Common Voice clips, and would swamp a set that is scored.
LARGEST_SPEAKERS = 3

Lexicon = dict[str, set[str]]


class Utterance(NamedTuple):
    speaker: str
    name: str
    audio: str  # as in wav.scp
    words: list[str]


class Corpus(NamedTuple):
    sets: dict[str, list[Utterance]]
    lexicon: Lexicon
    further_text: list[list[str]]  # for the language model


def read_lexicon(path: Path) -> Lexicon:
    """Reads CMUdict's format, and drops the stress marks."""
    lexicon: Lexicon = defaultdict(set)
    for line in path.read_text(encoding="utf-8").splitlines():
        if fields := line.partition("#")[0].split():
            word = re.sub(r"\(\d+\)$", "", fields[0]).upper()
            lexicon[word].add(" ".join(phone.rstrip("012") for phone in fields[1:]))
    return dict(lexicon)


def read_table(path: Path) -> dict[str, list[str]]:
    rows = (line.split() for line in path.read_text(encoding="utf-8").splitlines())
    return {row[0]: row[1:] for row in rows if row}


def read_speechocean(root: Path) -> Corpus:
    """The published training set. The published test speakers go to dev and to test in turn."""

    def read_set(name: str) -> list[Utterance]:
        speakers, audio, text = (read_table(root / name / table) for table in ("utt2spk", "wav.scp", "text"))
        return [Utterance(speakers[key][0], key, str(root / audio[key][0]), text[key]) for key in text]

    scored = read_set("test")
    dev_speakers = sorted({utterance.speaker for utterance in scored})[::2]
    sets = {
        "train": read_set("train"),
        "dev": [utterance for utterance in scored if utterance.speaker in dev_speakers],
        "test": [utterance for utterance in scored if utterance.speaker not in dev_speakers],
    }
    return Corpus(sets, read_lexicon(root / "resource" / "lexicon.txt"), further_text=[])


def read_common_voice(root: Path, lexicon: Lexicon) -> Corpus:
    """The validated clips whose words are all in the lexicon. Speakers are dealt to the sets in order of size."""
    clips: dict[str, list[Utterance]] = defaultdict(list)
    text_without_audio = []
    with (root / "dataset" / "validated.tsv").open(encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            words = re.findall(r"\w+(?:'\w+)*", row["sentence"].upper().replace("’", "'"))
            clip = root / "dataset" / "clips" / row["path"]
            if not clip.exists():
                text_without_audio.append(words)
            elif all(word in lexicon for word in words):
                speaker = row["client_id"][:12]
                audio = f"sox -R {shlex.quote(str(clip))} -t wav -r 16000 -c 1 -b 16 - |"
                clips[speaker].append(Utterance(speaker, clip.stem, audio, words))

    sets: dict[str, list[Utterance]] = {"train": [], "dev": [], "test": []}
    for rank, speaker in enumerate(sorted(clips, key=lambda speaker: (-len(clips[speaker]), speaker))):
        sets["train" if rank < LARGEST_SPEAKERS else ("dev", "test", "train")[rank % 3]] += clips[speaker]

    scored = {tuple(utterance.words) for utterance in sets["dev"] + sets["test"]}
    return Corpus(sets, lexicon, [words for words in text_without_audio if tuple(words) not in scored])


def write_lines(path: Path, lines: list[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def write_corpus(corpus: Corpus, folder: Path) -> None:
    for name, utterances in corpus.sets.items():
        keyed = sorted((f"{utterance.speaker}-{utterance.name}", utterance) for utterance in utterances)
        write_lines(folder / name / "wav.scp", [f"{key} {utterance.audio}" for key, utterance in keyed])
        write_lines(folder / name / "utt2spk", [f"{key} {utterance.speaker}" for key, utterance in keyed])
        write_lines(folder / name / "text", [" ".join([key, *utterance.words]) for key, utterance in keyed])
        speakers = Counter(utterance.speaker for utterance in utterances)
        words = sum(len(utterance.words) for utterance in utterances)
        print(f"{name}: {len(speakers)} speakers, {len(utterances)} utterances, {words} words")

    vocabulary = {word for utterances in corpus.sets.values() for utterance in utterances for word in utterance.words}
    entries = [f"{word} {phones}" for word in vocabulary for phones in corpus.lexicon[word]]
    write_lines(folder / "lexicon.txt", sorted(["SIL SIL", *entries]))
    text = [utterance.words for utterance in corpus.sets["train"]] + corpus.further_text
    write_lines(folder / "lm.arpa", arpa_lines(text, vocabulary))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", choices=["speechocean", "commonvoice"])
    parser.add_argument("checkout", type=Path)
    parser.add_argument("folder", type=Path, help="where to write")
    parser.add_argument("--cmudict", type=Path, help="cmudict.dict, for Common Voice")
    arguments = parser.parse_args()

    try:
        if arguments.corpus == "speechocean":
            corpus = read_speechocean(arguments.checkout)
        elif arguments.cmudict is None:
            parser.error("Common Voice has no lexicon; give --cmudict")
        else:
            corpus = read_common_voice(arguments.checkout, read_lexicon(arguments.cmudict))
    except OSError as error:
        parser.error(f"{error.filename}: {error.strerror}; give a whole checkout of the corpus")
    write_corpus(corpus, arguments.folder)


if __name__ == "__main__":
    main()
