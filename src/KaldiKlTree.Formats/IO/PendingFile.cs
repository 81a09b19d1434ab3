namespace KaldiKlTree.Formats.IO;

/// <summary>
/// A file that is written under a temporary name beside its target, and then renamed. A symbolic link is followed;
/// devices, FIFOs and open descriptors are written in place.
/// </summary>
internal sealed class PendingFile : IDisposable
{
    private readonly string _target;
    private readonly string? _temporary;
    private readonly IDisposable? _cleanup;
    private bool _published;

    public PendingFile(string path)
    {
        _target = PhysicalPath.Resolve(path);
        if (Directory.Exists(_target) || Path.EndsInDirectorySeparator(_target))
            throw new IOException("it is a folder, and a file is wanted");
        if (OpenIfSpecial(_target) is { } special)
        {
            Stream = special;
            return;
        }

        _temporary = Path.Join(Path.GetDirectoryName(_target), $".kltree-{Path.GetRandomFileName()}.tmp");
        (Stream, _cleanup) =
            Cleanup.Uninterrupted(() => (Open(_temporary, FileMode.CreateNew), Cleanup.Register(Delete)));
        if (File.Exists(_target))
            IoErrors.Ignore(CopyPermissions);
    }

    public FileStream Stream { get; }

    /// <summary>Whether nobody sees the bytes until <see cref="Publish"/>.</summary>
    public bool IsHidden => _temporary is not null;

    /// <summary>
    /// Waits until a network file system has taken the data. It may report a full disk only on closing, and .NET drops
    /// the errors of closing.
    /// </summary>
    public void FlushIfOnNetwork()
    {
        if (_temporary is not null && !OperatingSystem.IsWindows()
            && new DriveInfo(_temporary).DriveType == DriveType.Network)
        {
            Stream.Flush(flushToDisk: true);
        }
    }

    /// <summary>Gives the file its name, once <see cref="Stream"/> is closed.</summary>
    public void Publish()
    {
        if (_temporary is not null && !_published)
            File.Move(_temporary, _target, overwrite: true);
        _published = true;
    }

    public void Dispose()
    {
        IoErrors.Ignore(Stream.Dispose);
        Delete();
        _cleanup?.Dispose();
    }

    private static FileStream Open(string path, FileMode mode) =>
        new(path, mode, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    // .NET does not tell a file's type. But whatever is not a regular file has length 0, and cannot be truncated.
    private static FileStream? OpenIfSpecial(string path)
    {
        if (PhysicalPath.IsDescriptor(path))
            return Open(path, FileMode.Append);
        if (!File.Exists(path))
            return null;

        // Opening also refuses a write-protected file, which a rename would replace silently.
        FileStream stream = Open(path, FileMode.Open);
        try
        {
            if (stream.Length == 0)
                stream.SetLength(0);
        }
        catch (Exception error) when (error is NotSupportedException or IOException)
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private void CopyPermissions()
    {
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(Stream.SafeFileHandle, File.GetUnixFileMode(_target));
    }

    private void Delete()
    {
        if (_temporary is not null && !_published)
            IoErrors.Ignore(() => File.Delete(_temporary));
    }
}
