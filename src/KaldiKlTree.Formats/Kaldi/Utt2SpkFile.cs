using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Kaldi's <c>utt2spk</c>: lines of an utterance and its speaker.</summary>
internal static class Utt2SpkFile
{
    public const string Name = "utt2spk";

    /// <returns>The speaker of each utterance.</returns>
    public static Dictionary<string, string> Read(string name, IoOptions options)
    {
        using var lines = LineReader.Open(name, options, "an utt2spk file");
        return Read(lines);
    }

    /// <inheritdoc cref="Read(string, IoOptions)"/>
    public static Dictionary<string, string> Read(LineReader lines)
    {
        Dictionary<string, string> speakerOf = [];
        while (lines.TryReadFields(out string[]? fields))
        {
            if (fields is not [string key, string speaker])
            {
                throw lines.Error(
                    $"expected an utterance and its speaker, found {fields.Length} fields; give utt2spk, not spk2utt");
            }

            if (!speakerOf.TryAdd(key, speaker))
                throw lines.Error($"the utterance '{ByteText.Printable(key, 200)}' is listed twice; remove one");
        }

        return speakerOf.Count > 0 ? speakerOf : throw lines.WrongKind();
    }

    /// <summary>Writes the lines in Kaldi's order of keys.</summary>
    public static void Write(TextWriter output, IReadOnlyDictionary<string, string> speakerOf)
    {
        foreach (string key in speakerOf.Keys.Order(ByteText.Comparer))
            output.Write($"{key} {speakerOf[key]}\n");
    }
}
