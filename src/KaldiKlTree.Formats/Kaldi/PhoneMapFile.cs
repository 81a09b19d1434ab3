using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Lines of <c>old-phone new-phone</c>.</summary>
internal static class PhoneMapFile
{
    public static int[] Read(string name, IoOptions options)
    {
        using var reader = LineReader.Open(name, options, "a phone map");
        return Read(reader);
    }

    /// <summary>Reads the new phone of each old one, with −1 for those not listed.</summary>
    public static int[] Read(LineReader reader)
    {
        var phones = new PhoneFields(reader);
        while (reader.TryReadFields(out string[]? fields))
        {
            if (reader.LineNumber == 1 && reader.Kind.HasSignature)
                throw reader.WrongKind();
            if (fields.Length != 2)
                throw reader.Error($"expected an old phone and a new one, found {fields.Length} fields");
            phones.Add(reader, fields);
        }

        List<int[]> pairs = phones.Resolve(null, min: 1);
        int[] map = new int[pairs.Count > 0 ? pairs.Max(pair => pair[0]) + 1 : throw reader.WrongKind()];
        Array.Fill(map, -1);
        foreach ((int index, int[] pair) in pairs.Index())
            map[pair[0]] = map[pair[0]] < 0 ? pair[1] : throw phones.Error(index, $"phone {pair[0]} is mapped twice");
        return map;
    }
}
