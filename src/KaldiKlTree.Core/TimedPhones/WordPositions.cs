namespace KaldiKlTree.Core.TimedPhones;

/// <summary>Gives phones Kaldi's marks for the beginning, inside and end of a word, and for standing alone.</summary>
internal static class WordPositions
{
    private const int NoWord = -1;

    /// <summary>
    /// A phone belongs to the word in which its middle lies. Phones in no word count as one word from silence to
    /// silence, and a noise in no word stands alone.
    /// </summary>
    /// <param name="phones">In order of time; null for a pause, which gets no mark.</param>
    /// <param name="words">In order of time.</param>
    /// <param name="isNoise">Whether a label is a noise.</param>
    public static string[] Of(TimedLabel?[] phones, TimedLabel[] words, Func<TimedLabel, bool> isNoise)
    {
        int[] wordOf = FindWords(phones, words);
        string[] positions = new string[phones.Length];
        for (int i = 0; i < phones.Length; i++)
        {
            positions[i] = phones[i] is null ? "" : (ContinuesWord(i), ContinuesWord(i + 1)) switch
            {
                (false, true) => "_B",
                (true, true) => "_I",
                (true, false) => "_E",
                (false, false) => "_S",
            };
        }

        return positions;

        bool ContinuesWord(int i)
        {
            if (i == 0 || i == phones.Length || phones[i - 1] is not { } before || phones[i] is not { } phone)
                return false;
            return wordOf[i - 1] == wordOf[i] && (wordOf[i] != NoWord || !(isNoise(before) || isNoise(phone)));
        }
    }

    private static int[] FindWords(TimedLabel?[] phones, TimedLabel[] words)
    {
        int[] wordOf = new int[phones.Length];
        for (int i = 0, word = 0; i < phones.Length; i++)
        {
            if (phones[i] is not { } phone)
                continue;
            double middle = (phone.Start + phone.End) / 2;
            while (word < words.Length && words[word].End < middle)
                word++;
            wordOf[i] = word < words.Length && words[word].Start <= middle ? word : NoWord;
        }

        return wordOf;
    }
}
