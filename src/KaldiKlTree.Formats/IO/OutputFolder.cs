using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Files below one folder that appear together on <see cref="Commit"/>, or not at all. All are written under temporary
/// names first, so a failure leaves earlier output as it was. Names may lead through subfolders, and are never taken
/// for Kaldi's extended names. A file is closed once it is written, so there may be any number.
/// </summary>
internal sealed class OutputFolder(string path) : IDisposable
{
    private readonly List<Output> _files = [];
    private readonly List<Output> _markers = [];
    private readonly List<string> _outdated = [];

    /// <summary>Makes a folder and those above it, unless it is there.</summary>
    public static void Create(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (IoErrors.IsSystemError(error) || error is ArgumentException)
        {
            throw new KlTreeException($"{folder}: cannot make this folder: {IoErrors.Reason(error)}", error);
        }
    }

    public string PathOf(string name) => Path.Join(path, name);

    public void Write(string name, Action<Output> write, bool gzip = false) => WriteInto(_files, name, write, gzip);

    public void WriteText(string name, Action<TextWriter> write) => Write(name, Files.AsText(write));

    /// <summary>
    /// Writes a file that makes the folder look finished, such as a tree. Its old version is removed before any other
    /// file is replaced, and the new one appears last, so not even SIGKILL leaves it beside a mix of old and new files.
    /// </summary>
    public void WriteMarker(string name, Action<Output> write) => WriteInto(_markers, name, write, gzip: false);

    /// <summary>
    /// Marks a file of an earlier run for removal on <see cref="Commit"/>, unless it is written again.
    /// </summary>
    public void Remove(string name) => _outdated.Add(PathOf(name));

    public void Commit() => Cleanup.Uninterrupted(() =>
    {
        // For a symbolic link, the target is deleted and not the link. A device or FIFO has length 0, and is kept.
        foreach (Output marker in Enumerable.Reverse(_markers))
        {
            if (new FileInfo(PhysicalPath.Resolve(marker.Name)) is { Exists: true, Length: > 0 } old)
                old.Delete();
        }

        Output[] outputs = [.. _files, .. _markers];
        foreach (string outdated in _outdated.Except(outputs.Select(output => output.Name)))
            File.Delete(outdated);
        Output.CommitAll(outputs);
        return outputs.Length;
    });

    public void Dispose()
    {
        foreach (Output output in _files.Concat(_markers))
            output.Dispose();
    }

    private void WriteInto(List<Output> outputs, string name, Action<Output> write, bool gzip)
    {
        Create(Path.Join(path, Path.GetDirectoryName(name)));
        var output = Output.CreateFile(PathOf(name), gzip);
        outputs.Add(output);
        write(output);
        output.Finish();
    }
}
