namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>One file of a result, as its job left it.</summary>
internal sealed record ManifestEntry(string Name, long Length, DateTime Written, string Checksum);

/// <summary>The list of a result's files. It proves a job's success, which an exit code does not.</summary>
internal sealed record Manifest(ManifestEntry[] Files)
{
    private const string FileName = "receipt.json";

    /// <summary>Lists what a folder holds, and puts the list into it.</summary>
    public static void Write(string folder)
    {
        IEnumerable<ManifestEntry> files = new DirectoryInfo(folder).GetFiles("*", SearchOption.AllDirectories)
            .Select(file => new ManifestEntry(
                Path.GetRelativePath(folder, file.FullName),
                file.Length,
                file.LastWriteTimeUtc,
                Fingerprint.OfFile(file.FullName)))
            .OrderBy(entry => entry.Name, StringComparer.Ordinal);
        WorkFile.Write(Path.Combine(folder, FileName), new Manifest([.. files]));
    }

    /// <summary>
    /// A fingerprint of a folder's content; null if the folder is missing or no longer as it was left.
    /// </summary>
    /// <param name="folder">A result.</param>
    /// <param name="isChosen">Picks the files that count, by name; by default, all.</param>
    public static string? Verify(string folder, Func<string, bool>? isChosen = null)
    {
        if (WorkFile.TryRead<Manifest>(Path.Combine(folder, FileName)) is not { } manifest)
            return null;

        ManifestEntry[] files = Array.FindAll(manifest.Files, entry => isChosen?.Invoke(entry.Name) ?? true);
        return files.All(entry => IsIntact(entry, new FileInfo(Path.Combine(folder, entry.Name))))
            ? Fingerprint.Of(files.SelectMany(entry => (string[])[entry.Name, entry.Checksum]))
            : null;
    }

    /// <summary>Statistics can fill terabytes, so a file is read again only if its time has changed.</summary>
    private static bool IsIntact(ManifestEntry entry, FileInfo file) =>
        file.Exists
        && file.Length == entry.Length
        && (file.LastWriteTimeUtc == entry.Written || Fingerprint.OfFile(file.FullName) == entry.Checksum);
}
