using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>An HMM list: on each line a logical model's name, and perhaps that of its physical model.</summary>
internal static class TiedListFile
{
    public static List<ListEntry> Read(string name, IoOptions options)
    {
        using var lines = LineReader.Open(name, options, "an HTK list of phones or models");
        return Read(lines);
    }

    /// <returns>At least one entry.</returns>
    public static List<ListEntry> Read(LineReader lines)
    {
        var scanner = new HtkScanner(lines);
        List<ListEntry> entries = [];
        while (scanner.NextLine())
        {
            if (entries.Count == 0 && lines.Kind.HasSignature)
                throw lines.WrongKind();
            string logical = scanner.ReadWord("a model's name");
            entries.Add(new(logical, scanner.AtLineEnd ? logical : scanner.ReadWord("a physical model's name")));
            if (!scanner.AtLineEnd)
                throw scanner.Expected("one or two names on a line of a model list");
        }

        return entries.Count > 0 ? entries : throw lines.WrongKind();
    }

    /// <summary>About how large the list is. Nearly every line has two names.</summary>
    public static double EstimateBytes(ModelList models)
    {
        double phone = models.Alphabet.Names.Skip(1).Average(name => ByteText.Encode(name).Length + 1);
        return 2 * models.NameCount * models.Tree.Window.Width * phone;
    }

    public static void Write(TextWriter output, IEnumerable<ListEntry> entries)
    {
        foreach ((string logical, string physical) in entries)
        {
            string name = HtkString.Spell(logical);
            output.WriteLine(logical == physical ? name : $"{name} {HtkString.Spell(physical)}");
        }
    }
}
