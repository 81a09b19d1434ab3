namespace KaldiKlTree.Formats.IO;

/// <summary>A folder for working files, made on first use and deleted at the end, of an interrupted run too.</summary>
/// <param name="parent">Where to make it; null for the system's temporary folder.</param>
internal sealed class ScratchFolder(string? parent) : IDisposable
{
    private readonly string _path = Path.Join(parent ?? Path.GetTempPath(), $".kltree-{Path.GetRandomFileName()}.tmp");
    private IDisposable? _cleanup;
    private int _files;

    /// <summary>Writes a new file, and returns its path.</summary>
    public string Write(Action<Output> write)
    {
        _cleanup ??= Cleanup.Uninterrupted(() =>
        {
            // If this fails, so does creating the file, with a message.
            IoErrors.Ignore(() => Directory.CreateDirectory(_path));
            return Cleanup.Register(DeleteAll);
        });

        string path = Path.Join(_path, $"{++_files}");
        using var output = Output.CreateFile(path);
        write(output);
        output.Commit();
        return path;
    }

    /// <summary>Deletes a file early, if it is one of this folder's.</summary>
    public void Release(string path)
    {
        if (Path.GetDirectoryName(path) == _path)
            IoErrors.Ignore(() => File.Delete(path));
    }

    public void Dispose()
    {
        if (_cleanup is null)
            return;
        DeleteAll();
        _cleanup.Dispose();
    }

    private void DeleteAll() => IoErrors.Ignore(() => Directory.Delete(_path, recursive: true));
}
