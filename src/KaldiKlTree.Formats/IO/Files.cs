namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Writes inside a directory that the user named. Paths are taken as they stand, never as Kaldi's extended names, so
/// that no directory's name is run as a command.
/// </summary>
internal static class Files
{
    public static void Write(string path, Action<Stream> write, bool gzip = false)
    {
        using var output = Output.CreateFile(path, gzip);
        write(output);
        output.Commit();
    }

    public static void WriteText(string path, Action<TextWriter> write) => Write(path, AsText(write));

    public static Action<Stream> AsText(Action<TextWriter> write) => stream => ByteTextWriter.WriteTo(stream, write);

    public static Action<Stream> AsCopyOf(string source) => stream =>
    {
        // Not as an Input, which would unzip it.
        using FileStream file = Input.OpenForReading(source);
        file.CopyTo(stream);
    };

    /// <summary>
    /// Removes folders and ignores failures: a job that is still exiting may keep a folder from being removed until the
    /// next run.
    /// </summary>
    public static void RemoveFolders(params IEnumerable<string> folders)
    {
        foreach (string folder in folders)
            IoErrors.Ignore(() => Directory.Delete(folder, recursive: true));
    }
}
