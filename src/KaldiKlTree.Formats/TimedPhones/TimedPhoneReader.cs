using KaldiKlTree.Core;
using KaldiKlTree.Core.TimedPhones;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.TimedPhones;

/// <summary>Reads a CTM, a TextGrid or a folder of TextGrids, telling them apart by their content.</summary>
internal static class TimedPhoneReader
{
    private const string Content = "a CTM or a TextGrid";

    /// <param name="name">A folder or an extended file name.</param>
    /// <param name="tier">The name of the TextGrids' tier of phones, unless it is the usual one.</param>
    /// <param name="io">How to open a single file.</param>
    /// <returns>At least one utterance, in Kaldi's order of keys.</returns>
    public static List<TimedUtterance> Read(string name, string? tier, IoOptions io)
    {
        bool isFolder = name.Length > 0 && Directory.Exists(PhysicalPath.ForOpening(name));
        List<TimedUtterance> utterances = isFolder ? ReadFolder(name, tier) : Read(Input.Open(name, io), tier);
        if (tier is not null && utterances.TrueForAll(utterance => utterance is { Tiers: [], TierProblem: null }))
            io.Warn($"{name} is a CTM, which has no tiers, so {Setting.Tier.Name} is ignored");
        return [.. utterances.OrderBy(utterance => utterance.Key, ByteText.Comparer)];
    }

    public static List<TimedUtterance> Read(LineReader lines, string? tier)
    {
        if (!lines.TryReadLine(out string? first))
            throw lines.WrongKind();
        return TextGridReader.IsFirstLine(first)
            ? [TierChoice.ToUtterance(TextGridReader.Read(lines, first), KeyOf(lines.Name), lines.Name, tier)]
            : CtmReader.Read(lines, first);
    }

    /// <summary>The TextGrids at any depth, as paths from the folder. Hidden files and folders are skipped.</summary>
    public static string[] TextGridsIn(string folder)
    {
        var everywhere = new EnumerationOptions { RecurseSubdirectories = true, IgnoreInaccessible = false };
        try
        {
            string root = PhysicalPath.ForOpening(folder);
            return
            [
                .. Directory.EnumerateFiles(root, "*", everywhere)
                    .Where(path => WithoutGz(path).EndsWith(".TextGrid", StringComparison.OrdinalIgnoreCase))
                    .Select(path => Path.GetRelativePath(root, path)).Order(ByteText.Comparer),
            ];
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            throw new KlTreeException($"{folder}: cannot list the folder: {IoErrors.Reason(error)}", error);
        }
    }

    private static List<TimedUtterance> Read(Input input, string? tier)
    {
        var bytes = new ByteReader(input, input.Name);
        using var lines = new LineReader(bytes, Content);
        TextGridReader.RefuseBinary(bytes);
        return Read(lines, tier);
    }

    private static List<TimedUtterance> ReadFolder(string folder, string? tier)
    {
        List<TimedUtterance> utterances = [];
        foreach (string path in TextGridsIn(folder))
        {
            // The Montreal Forced Aligner keeps each speaker's files in a folder of that name.
            string? speaker = Path.GetFileName(Path.GetDirectoryName(path)) is [_, ..] parent ? parent : null;
            foreach (TimedUtterance utterance in Read(Input.OpenFile(Path.Join(folder, path)), tier))
                utterances.Add(utterance with { Speaker = utterance.Speaker ?? speaker });
        }

        return utterances.Count > 0
            ? utterances
            : throw new KlTreeException(
                $"{folder}: there is no .TextGrid file in or below this folder; give the aligner's output folder, "
                + "or a CTM file, and check the order of the arguments");
    }

    private static string KeyOf(string path) => Path.GetFileNameWithoutExtension(WithoutGz(path));

    private static string WithoutGz(string path) => path.EndsWith(".gz", StringComparison.Ordinal) ? path[..^3] : path;
}
