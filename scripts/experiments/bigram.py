"""A small word bigram with absolute discounting, in the ARPA format."""

from collections import Counter
from itertools import pairwise
from math import log10

START, END = "<s>", "</s>"
DISCOUNT = 0.75

# Rarer pairs are left to the back-off, which keeps the decoding graph small.
MIN_COUNT = 2


def arpa_lines(sentences: list[list[str]], vocabulary: set[str]) -> list[str]:
    """Words outside the vocabulary are passed over. Every word in it can be recognised, seen or not."""
    predicted, histories = vocabulary | {END}, vocabulary | {START}
    pairs = Counter(
        (history, word)
        for sentence in sentences
        for history, word in pairwise([START, *sentence, END])
        if history in histories and word in predicted
    )
    history_counts: Counter[str] = Counter()
    word_counts = Counter(predicted)
    for (history, word), count in pairs.items():
        history_counts[history] += count
        word_counts[word] += count

    total = word_counts.total()
    unigrams = {word: count / total for word, count in word_counts.items()}
    discounted = {
        pair: (count - DISCOUNT) / history_counts[pair[0]] for pair, count in pairs.items() if count >= MIN_COUNT
    }
    backoffs = dict.fromkeys(histories | predicted, 1.0)
    for (history, _), probability in discounted.items():
        backoffs[history] -= probability

    lines = ["\\data\\", f"ngram 1={len(backoffs)}", f"ngram 2={len(discounted)}", "", "\\1-grams:"]
    for word in sorted(backoffs):
        lines.append(f"{log10(unigrams.get(word, 1e-99)):.5f}\t{word}\t{log10(backoffs[word]):.5f}")
    lines += ["", "\\2-grams:"]
    for (history, word), probability in sorted(discounted.items()):
        lines.append(f"{log10(probability + backoffs[history] * unigrams[word]):.5f}\t{history} {word}")
    return [*lines, "", "\\end\\"]
