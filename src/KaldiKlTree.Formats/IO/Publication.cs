namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Files that appear together. All are written under temporary names first, so a failure leaves earlier output as it
/// was. The files that make a directory look finished go before anything is replaced and come back last, so that not
/// even SIGKILL leaves them beside a mixture of old and new.
/// </summary>
internal sealed class Publication : IDisposable
{
    private readonly List<Output> _files = [];
    private readonly List<(string Path, Output File)> _marks = [];
    private readonly List<string> _outdated = [];

    public void Add(string path, Action<Stream> write, bool gzip = false)
    {
        _files.Add(Output.CreateFile(path, gzip));
        Fill(_files[^1], write);
    }

    /// <summary>Adds a file whose presence tells that the others are whole.</summary>
    public void AddMark(string path, Action<Stream> write)
    {
        _marks.Add((path, Output.CreateFile(path)));
        Fill(_marks[^1].File, write);
    }

    /// <summary>Has a file of an earlier run removed, unless this run has one of that name.</summary>
    public void Remove(string path) => _outdated.Add(path);

    public void Commit() => Cleanup.Uninterrupted(() =>
    {
        // A link keeps its place, and so does a device or FIFO, which has no length.
        foreach (FileInfo mark in _marks.Select(mark => new FileInfo(PhysicalPath.Resolve(mark.Path))).Reverse())
        {
            if (mark is { Exists: true, Length: > 0 })
                mark.Delete();
        }

        Output[] outputs = [.. _files, .. _marks.Select(mark => mark.File)];
        foreach (string path in _outdated.Except(outputs.Select(output => output.Name)))
            File.Delete(path);
        Output.CommitAll(outputs);
        return outputs.Length;
    });

    public void Dispose()
    {
        _files.ForEach(file => file.Dispose());
        _marks.ForEach(mark => mark.File.Dispose());
    }

    private static void Fill(Output output, Action<Stream> write)
    {
        write(output);
        output.Finish();
    }
}
