using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.Kaldi.Directories;

/// <summary>The two files of a Kaldi data directory that tying reads.</summary>
internal sealed class DataDirectory : InputDirectory
{
    public DataDirectory(string path)
        : base(path, Data) =>
        Features =
            Require("feats.scp", "compute features with steps/make_mfcc.sh, or give the directory that has them");

    /// <summary>The path of <c>feats.scp</c>.</summary>
    public string Features { get; }

    /// <summary>The path of <c>utt2spk</c>, which the Montreal Forced Aligner calls <c>utt2spk.scp</c>.</summary>
    public string? Utt2Spk => Array.Find([Utt2SpkFile.Name, "utt2spk.scp"], Has) is { } name ? PathOf(name) : null;

    /// <summary>
    /// The folder that relative paths in <c>feats.scp</c> start from. Kaldi takes them from the working directory,
    /// which is the recipe's. For a call from elsewhere, the recipe is the nearest folder at or above this one from
    /// which the first such path leads to a file.
    /// </summary>
    /// <returns>Null for the working directory.</returns>
    public string? FindRecipe()
    {
        using LineReader lines = ScriptEntry.OpenFile(Features, IoOptions.Default);
        string? path = ScriptEntry.Enumerate(lines).Select(entry => entry.RelativePath).FirstOrDefault(p => p != null);
        if (path is null || File.Exists(PhysicalPath.ForOpening(path)))
            return null;

        // A recipe's data folder is often a link to another disk, so both ways up are tried.
        return FoldersFrom(Path.GetFullPath(Root)).Concat(FoldersFrom(PhysicalPath.Resolve(Root)))
            .FirstOrDefault(folder => File.Exists(PhysicalPath.ForOpening(Path.Join(folder, path))));
    }

    private static IEnumerable<string> FoldersFrom(string start)
    {
        for (string? folder = start; folder is not null; folder = Path.GetDirectoryName(folder))
            yield return folder;
    }
}
