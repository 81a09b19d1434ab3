namespace KaldiKlTree.Formats.IO;

/// <summary>Explains a path that leads nowhere because of a link, as <c>final.mdl</c> may after a copy.</summary>
internal static class BrokenLink
{
    /// <summary>The finding and the cure if the path or a folder on it is a link to nothing; otherwise null.</summary>
    public static string? Describe(string path)
    {
        try
        {
            for (string? part = path.TrimEnd('/'); !string.IsNullOrEmpty(part); part = Path.GetDirectoryName(part))
            {
                if (new FileInfo(part).LinkTarget is not { } target || Path.Exists(PhysicalPath.Resolve(part)))
                    continue;
                string link = part == path.TrimEnd('/') ? "it" : part;
                return $"{link} is a link to {ByteText.Printable(target, 500)}, which does not exist; "
                    + "restore that, or correct the link";
            }
        }
        catch (Exception error) when (IoErrors.IsSystemError(error) || error is ArgumentException)
        {
            // The caller's own attempt to open the path reports this.
        }

        return null;
    }
}
