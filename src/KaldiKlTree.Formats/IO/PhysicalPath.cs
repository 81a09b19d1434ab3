namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Paths as the kernel reads them. .NET removes <c>folder/..</c> textually, which leads elsewhere when the folder is a
/// symbolic link, as Kaldi's <c>exp</c>, <c>steps</c> and <c>utils</c> usually are.
/// </summary>
internal static class PhysicalPath
{
    private const int MaxLinks = 40;

    /// <summary>A path that .NET's file functions can be given. Cheap unless it holds <c>..</c>.</summary>
    public static string ForOpening(string path) => path.Contains("..") ? Resolve(path) : path;

    /// <summary>The absolute path with every link followed, up to a descriptor. The file need not exist.</summary>
    /// <exception cref="IOException">The links form a loop.</exception>
    public static string Resolve(string path)
    {
        if (OperatingSystem.IsWindows())
            return (File.Exists(path) ? File.ResolveLinkTarget(path, true)?.FullName : null) ?? Path.GetFullPath(path);

        string resolved = Path.IsPathRooted(path) ? "/" : Environment.CurrentDirectory;
        var pending = new Stack<string>(Enumerable.Reverse(path.Split('/')));
        for (int links = 0; pending.TryPop(out string? part);)
        {
            string next = Path.GetFullPath(Path.Join(resolved, part));
            if (part is "" or "." or ".." || IsDescriptor(next) || new FileInfo(next).LinkTarget is not { } target)
            {
                resolved = next;
                continue;
            }

            if (++links > MaxLinks)
                throw new IOException("too many levels of symbolic links");
            if (Path.IsPathRooted(target))
                resolved = "/";
            foreach (string step in Enumerable.Reverse(target.Split('/')))
                pending.Push(step);
        }

        return resolved;
    }

    /// <summary>Whether a resolved path stands for an open descriptor, as the shell's <c>&gt;(…)</c> does.</summary>
    public static bool IsDescriptor(string path) =>
        Path.GetDirectoryName(path) is { } folder
        && folder.Split('/') is ["", "dev", "fd"] or ["", "proc", .., "fd"];
}
