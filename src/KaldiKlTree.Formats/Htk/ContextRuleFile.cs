using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// The file beside <c>phones.txt</c> that records an HTK system's <see cref="ContextRule"/>, in the lines
/// <c>word-internal</c> and <c>context-free PHONE…</c>. A system with Kaldi's own rule has no such file.
/// </summary>
internal static class ContextRuleFile
{
    public const string Name = "htk_contexts.txt";

    private const string WordInternal = "word-internal", ContextFree = "context-free";

    /// <summary>The rule that is recorded beside a table of phones; null if none is.</summary>
    public static ContextRule? ReadBeside(string phonesFile, IoOptions options)
    {
        string path = PathBeside(phonesFile);
        if (!File.Exists(phonesFile) || !File.Exists(path))
            return null;

        using var lines = LineReader.Open(path, options, "the contexts of an HTK system");
        return Read(lines);
    }

    public static string PathBeside(string phonesFile) => Path.Join(Path.GetDirectoryName(phonesFile), Name);

    public static ContextRule Read(LineReader lines)
    {
        ContextRule rule = ContextRule.Adjacent;
        while (lines.TryReadFields(out string[]? fields))
        {
            rule = fields switch
            {
                [WordInternal] => rule with { WordInternal = true },
                [ContextFree, .. var phones] => rule with { ContextFree = [.. rule.ContextFree.Union(phones)] },
                _ => throw lines.Error(
                    $"expected '{WordInternal}', or '{ContextFree}' and phones, found "
                    + $"'{ByteText.Printable(string.Join(' ', fields))}'; make it with kltree htk-to-kaldi lang"),
            };
        }

        return rule.IsAdjacent ? throw lines.WrongKind() : rule;
    }

    /// <summary>Writes the file, or removes that of an earlier run if the rule needs none.</summary>
    public static void Write(OutputFolder folder, ContextRule rule)
    {
        if (rule.IsAdjacent)
        {
            folder.Remove(Name);
            return;
        }

        folder.WriteText(Name, text =>
        {
            if (rule.WordInternal)
                text.WriteLine(WordInternal);
            if (rule.ContextFree is not [])
                text.WriteLine($"{ContextFree} {string.Join(' ', rule.ContextFree)}");
        });
    }
}
