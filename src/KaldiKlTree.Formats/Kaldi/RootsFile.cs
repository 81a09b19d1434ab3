using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Lines of <c>shared|not-shared split|not-split phone…</c>, as in <c>phones/roots.int</c>.</summary>
internal static class RootsFile
{
    public static List<Root> Read(string name, IoOptions options, PhoneTable? names = null)
    {
        using var reader = LineReader.Open(name, options, "a roots file");
        return Read(reader, names);
    }

    /// <summary>Reads one or more roots, no two of which share a phone.</summary>
    public static List<Root> Read(LineReader reader, PhoneTable? names = null)
    {
        var phones = new PhoneFields(reader);
        List<(bool Shared, bool Split)> words = [];
        while (reader.TryReadFields(out string[]? fields))
        {
            if (words.Count == 0 && fields[0] is not ("shared" or "not-shared") && reader.Kind.IsRecognised)
                throw reader.WrongKind();
            words.Add((ReadWord(reader, fields[0], "shared"), ReadWord(reader, fields.ElementAtOrDefault(1), "split")));
            phones.Add(reader, fields.Length > 2 ? fields[2..] : throw reader.Error("expected phones, found none"));
        }

        if (words.Count == 0)
            throw reader.WrongKind();
        List<int[]> sets = phones.Resolve(names, min: 1);
        RequireDisjoint(sets, phones, names ?? PhoneTable.Unnamed);
        return [.. sets.Zip(words, (set, word) => new Root([.. set.Order()], word.Shared, word.Split))];
    }

    public static void Write(TextWriter writer, IEnumerable<Root> roots)
    {
        foreach (Root root in roots)
        {
            writer.Write(root.Shared ? "shared " : "not-shared ");
            writer.Write(root.Split ? "split " : "not-split ");
            writer.WriteLine(string.Join(' ', root.Phones));
        }
    }

    // Kaldi takes any other word for the negative, so that a typo silently changes the tree.
    private static bool ReadWord(LineReader reader, string? field, string word) =>
        field == word || field == $"not-{word}"
            ? field == word
            : throw reader.Error(
                $"expected '{word}' or 'not-{word}', found " +
                (field is null ? "the end of the line" : $"'{ByteText.Printable(field)}'"));

    private static void RequireDisjoint(List<int[]> sets, PhoneFields phones, PhoneTable names)
    {
        Dictionary<int, int> rootOf = [];
        foreach ((int root, int[] set) in sets.Index())
        {
            foreach (int phone in set)
            {
                if (!rootOf.TryAdd(phone, root))
                {
                    throw phones.Error(
                        root,
                        $"phone {names.Describe(phone)} is already in line {phones.LineOf(rootOf[phone])}; " +
                        "list each phone once");
                }
            }
        }
    }
}
