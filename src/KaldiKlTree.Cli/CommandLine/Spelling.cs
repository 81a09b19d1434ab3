namespace KaldiKlTree.Cli.CommandLine;

/// <summary>Guesses which command or option a misspelt word stands for.</summary>
/// <remarks>System.CommandLine prints its own suggestions, and cannot hand them over for our one-line error.</remarks>
internal static class Spelling
{
    private const int MaxEdits = 2;

    /// <summary>The end of a message: the nearest name if one is near, or else where the names are listed.</summary>
    public static string Hint(string word, IEnumerable<Symbol> candidates, Command parent) =>
        candidates.Where(candidate => !candidate.Hidden).MinBy(candidate => Edits(word, candidate.Name)) is { } nearest
        && Edits(word, nearest.Name) <= MaxEdits
            ? $"did you mean {nearest.Name}?"
            : $"see '{CommandTree.PathOf(parent)} --help'";

    /// <summary>Levenshtein's distance, one row of the table at a time.</summary>
    private static int Edits(string word, string name)
    {
        int[] row = [.. Enumerable.Range(0, name.Length + 1)];
        foreach (char letter in word)
        {
            int diagonal = row[0]++;
            for (int i = 1; i < row.Length; i++)
            {
                int replaced = diagonal + (letter == name[i - 1] ? 0 : 1);
                diagonal = row[i];
                row[i] = Math.Min(replaced, Math.Min(row[i], row[i - 1]) + 1);
            }
        }

        return row[^1];
    }
}
