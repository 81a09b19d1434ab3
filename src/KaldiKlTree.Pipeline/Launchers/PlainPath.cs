using System.Buffers;
using System.IO.Hashing;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>
/// A name for a folder that passes through a launcher unharmed. Kaldi's launchers paste paths into shell scripts
/// unquoted and replace each <c>JOB</c> in them, and Slurm rewrites <c>%</c> and <c>\</c>. No quoting survives all of
/// that, so a folder with any such character is reached through a symbolic link, for as long as this object lives.
/// </summary>
internal sealed class PlainPath : IDisposable
{
    private static readonly SearchValues<char> PlainCharacters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_+-./");

    private readonly string? _link;
    private readonly IDisposable? _cleanup;

    private PlainPath(string name, string? link = null)
    {
        Name = name;
        _link = link;
        _cleanup = link is null ? null : Cleanup.Register(Unlink);
    }

    public string Name { get; }

    /// <param name="folder">An absolute path.</param>
    /// <param name="mayBeRelative">Whether tasks are known to start in the current directory.</param>
    public static PlainPath To(string folder, bool mayBeRelative)
    {
        if (Spell(folder) is { } direct)
            return new PlainPath(direct);

        // The link's name is a hash of the folder, so that the next run replaces a link left by a run that was killed.
        string linkName = $".kltree-{XxHash3.HashToUInt64(ByteText.Encode(folder)):x16}";

        // All nodes see the current directory, and the folder's parents. The temporary folder is a last resort that
        // works on this machine only.
        foreach (string place in (string[])[Environment.CurrentDirectory, .. ParentsOf(folder), Path.GetTempPath()])
        {
            string link = Path.Combine(place, linkName);
            if (Spell(link) is { } name && TryLink(link, folder))
                return new PlainPath(name, link);
        }

        throw new KlTreeException(
            $"{folder}: a launcher cannot take this path, and no link to it could be made; "
            + "use a path of letters, digits and _+-./ only");

        string? Spell(string path) =>
            IsPlain(path) ? path
            : mayBeRelative && $"./{Path.GetRelativePath(".", path)}" is var relative && IsPlain(relative) ? relative
            : null;
    }

    public void Dispose()
    {
        Unlink();
        _cleanup?.Dispose();
    }

    private void Unlink()
    {
        if (_link is not null)
            IoErrors.Ignore(() => File.Delete(_link));
    }

    private static bool IsPlain(string path) =>
        !path.AsSpan().ContainsAnyExcept(PlainCharacters) && !path.Contains("JOB", StringComparison.Ordinal);

    private static IEnumerable<string> ParentsOf(string path)
    {
        for (string? parent = Path.GetDirectoryName(path); parent is not null; parent = Path.GetDirectoryName(parent))
            yield return parent;
    }

    private static bool TryLink(string link, string target)
    {
        try
        {
            File.Delete(link);
            File.CreateSymbolicLink(link, target);
            return true;
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            return false;
        }
    }
}
