using System.Text;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>Splits text into words as a shell would, but expands nothing and runs nothing.</summary>
internal static class WordSplitter
{
    /// <param name="text">Words with quotes and backslashes. A quote that is not closed runs to the end.</param>
    /// <param name="operators">Characters that, outside quotes, are words of their own.</param>
    public static List<string> Split(string text, string operators = "")
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (int i = 0; i < text.Length; i++)
        {
            char next = text[i];
            if (quote is null && (char.IsWhiteSpace(next) || operators.Contains(next)))
            {
                EndWord();
                if (!char.IsWhiteSpace(next))
                    words.Add(next.ToString());
                continue;
            }

            word ??= new StringBuilder();
            if (next == quote || (quote is null && next is '\'' or '"'))
                quote = quote is null ? next : null;
            else if (next == '\\' && i + 1 < text.Length && Escapes(text[i + 1]))
                word.Append(text[++i]);
            else
                word.Append(next);
        }

        EndWord();
        return words;

        bool Escapes(char next) => quote is null || (quote == '"' && next is '"' or '\\' or '$' or '`');

        void EndWord()
        {
            if (word is not null)
                words.Add(word.ToString());
            word = null;
        }
    }
}
