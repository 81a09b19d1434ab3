using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>A set of phones on each line, as in <c>sets.int</c> and <c>questions.int</c>.</summary>
internal static class PhoneSetsFile
{
    public static List<int[]> Read(string name, IoOptions options, PhoneTable? names = null)
    {
        using var reader = LineReader.Open(name, options, "phone sets");
        return Read(reader, names);
    }

    /// <summary>Reads the sets, of which there may be none, each ascending. They may overlap, and may hold 0.</summary>
    public static List<int[]> Read(LineReader reader, PhoneTable? names = null)
    {
        var phones = new PhoneFields(reader);
        while (reader.TryReadFields(out string[]? fields))
            phones.Add(reader, fields);

        List<int[]> sets;
        try
        {
            sets = phones.Resolve(names, min: 0, names is null ? null : MarkedPhone.ByShorterNames(names));
        }
        catch (KaldiFormatException) when (reader.Kind.HasSignature)
        {
            throw reader.WrongKind();
        }

        foreach ((int index, int[] set) in sets.Index())
        {
            Array.Sort(set);
            for (int i = 1; i < set.Length; i++)
            {
                if (set[i - 1] == set[i])
                    throw phones.Error(index, $"phone {names?.Describe(set[i]) ?? $"{set[i]}"} is listed twice");
            }
        }

        return sets;
    }

    public static void Write(string name, IoOptions options, IEnumerable<int[]> sets) =>
        ByteTextWriter.WriteFile(name, options, writer => Write(writer, sets));

    public static void Write(TextWriter writer, IEnumerable<int[]> sets, PhoneTable? names = null)
    {
        foreach (int[] set in sets)
            writer.WriteLine(string.Join(' ', set.Select((names ?? PhoneTable.Unnamed).NameOf)));
    }
}
