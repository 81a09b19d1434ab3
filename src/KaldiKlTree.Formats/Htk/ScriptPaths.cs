namespace KaldiKlTree.Formats.Htk;

/// <summary>Finds the files that an HTK script file names, even if it was written on Windows.</summary>
/// <param name="script">The script's own path.</param>
/// <param name="warn">Receives one warning if files are found away from the drive that the script names.</param>
internal sealed class ScriptPaths(string script, Action<string> warn)
{
    private readonly string[] _starts = ["", Path.GetDirectoryName(script) ?? ""];
    private readonly Dictionary<string, ILookup<string, string>> _listings = [];
    private bool _warned;

    /// <summary>
    /// A relative path is from the working directory, as in HTK, or failing that from the script's folder.
    /// </summary>
    /// <returns>The path under which the file can be opened, or null if it is not there.</returns>
    public string? Locate(string path)
    {
        if (_starts.Select(start => Path.Combine(start, path)).FirstOrDefault(File.Exists) is { } exact)
            return exact;

        bool hasDrive = path is [_, ':', '\\' or '/', ..] or ['\\', '\\', ..];
        if (!hasDrive && !path.Contains('\\'))
            return null;

        string[] parts = path.Split(['\\', '/'], StringSplitOptions.RemoveEmptyEntries);
        if (!hasDrive)
            return path[0] is '\\' or '/' ? Follow("/", parts) : FollowFromAnyStart(parts);

        // The project has been copied from its drive. The file's own folder must match, since base names often repeat.
        for (int skipped = 1; skipped <= Math.Max(1, parts.Length - 2); skipped++)
        {
            if (FollowFromAnyStart(parts[skipped..]) is not { } moved)
                continue;
            if (!_warned)
                warn($"{script}: paths on a Windows drive are found by their ends, such as '{path}' at {moved}");
            _warned = true;
            return moved;
        }

        return null;
    }

    private string? FollowFromAnyStart(string[] parts) =>
        _starts.Select(start => Follow(start, parts)).FirstOrDefault(found => found is not null);

    /// <summary>Windows ignores case, so a part may match an entry in another case, if there is only one.</summary>
    private string? Follow(string start, string[] parts)
    {
        string path = start;
        foreach (string part in parts)
        {
            string next = Path.Join(path, part);
            if (Path.Exists(next))
                path = next;
            else if (EntriesOf(path)[part].ToArray() is [var only])
                path = Path.Join(path, only);
            else
                return null;
        }

        return File.Exists(path) ? path : null;
    }

    private ILookup<string, string> EntriesOf(string folder)
    {
        if (_listings.TryGetValue(folder, out ILookup<string, string>? known))
            return known;

        var directory = new DirectoryInfo(folder.Length == 0 ? "." : folder);
        FileSystemInfo[] entries = directory.Exists ? directory.GetFileSystemInfos("*", new EnumerationOptions()) : [];
        return _listings[folder] =
            entries.ToLookup(entry => entry.Name, entry => entry.Name, StringComparer.OrdinalIgnoreCase);
    }
}
