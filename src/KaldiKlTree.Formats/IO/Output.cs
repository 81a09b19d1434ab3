using System.Diagnostics;
using KaldiKlTree.Core;
using Microsoft.Win32.SafeHandles;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// The unbuffered destination behind an extended file name. A file appears only on <see cref="Commit"/>: disposing of
/// the stream without it leaves an earlier file as it was, and ends a command. Every failure is a
/// <see cref="KlTreeException"/>.
/// </summary>
internal sealed class Output : ForwardStream
{
    /// <summary>EPIPE.</summary>
    private const int BrokenPipe = 32;

    private readonly Stream _destination;
    private readonly IDisposable? _owner;
    private readonly Stream? _gzip;
    private bool _hasContent;
    private bool _finished;

    private Output(string name, Stream destination, IDisposable? owner, bool gzip)
        : base(FileAccess.Write)
    {
        Name = name;
        _destination = destination;
        _owner = owner;
        _gzip = gzip ? Gzip.Compress(destination) : null;
    }

    /// <summary>The name for messages.</summary>
    public string Name { get; }

    /// <summary>Whether <see cref="Overwrite"/> works: the bytes go unzipped into a pending file.</summary>
    public bool CanOverwrite => _gzip is null && _owner is PendingFile { IsHidden: true };

    private bool IsStandard => _owner is null;

    private bool IsTerminal { get; init; }

    /// <summary>Opens a path, <c>-</c> or <c>|command</c>.</summary>
    public static Output Create(string name, IoOptions options, bool gzip = false)
    {
        var parsed = ExtendedName.ForWriting(name);
        switch (parsed.Kind)
        {
            case NameKind.Standard:
                return new(parsed.Target, options.StandardOutput ?? OpenStandardOutput(), null, gzip)
                {
                    IsTerminal = WritesToTerminal(options),
                };
            case NameKind.Pipe:
                var command = ShellCommand.Start(parsed.Target, reading: false, options);
                return new(parsed.ToString(), command.Stream, command, gzip);
            case NameKind.File:
                return CreateFile(name, gzip);
            default:
                throw new UnreachableException();
        }
    }

    /// <summary>Opens a path that is taken as it stands, whatever characters it holds.</summary>
    public static Output CreateFile(string path, bool gzip = false)
    {
        try
        {
            var file = new PendingFile(path);
            return new(path, file.Stream, file, gzip);
        }
        catch (Exception error) when (IoErrors.IsSystemError(error) || error is ArgumentException)
        {
            string reason = error is DirectoryNotFoundException or FileNotFoundException
                ? "its folder does not exist; create it first"
                : IoErrors.Reason(error);
            throw new KlTreeException($"{path}: cannot write: {reason}", error);
        }
    }

    /// <summary>Writes to a stream that is left open.</summary>
    public static Output Into(Stream stream, string name) => new(name, stream, owner: null, gzip: false);

    /// <summary>Fails if binary data for this name would go to a terminal, so that no work is done in vain.</summary>
    /// <param name="name">An extended file name.</param>
    /// <param name="options">They may replace standard output.</param>
    /// <param name="isTable">Whether the name is that of an archive, which is asked for as text in another way.</param>
    public static void RefuseTerminal(string name, IoOptions options, bool isTable = false)
    {
        if (ExtendedName.ForWriting(name) is { Kind: NameKind.Standard } standard && WritesToTerminal(options))
            throw BinaryOnTerminal(standard.Target, isTable);
    }

    /// <summary>Finishes all the outputs, and only if that succeeds lets their files appear.</summary>
    public static void CommitAll(params IReadOnlyList<Output> outputs)
    {
        foreach (Output output in outputs)
            output.Finish();
        Cleanup.Uninterrupted(() =>
        {
            foreach (Output output in outputs)
                output.Guard(() => (output._owner as PendingFile)?.Publish());
            return outputs.Count;
        });
    }

    /// <summary>Lets the file appear, or waits for the command to succeed.</summary>
    public void Commit() => CommitAll(this);

    /// <summary>
    /// Flushes and closes the output without renaming it, so that it holds no file descriptor while it waits for the
    /// commit.
    /// </summary>
    public void Finish()
    {
        if (_finished)
            return;

        Guard(() =>
        {
            _gzip?.Dispose();
            if (_gzip is not null && !_hasContent)
                _destination.Write(Gzip.Empty);
            _destination.Flush();
            (_owner as PendingFile)?.FlushIfOnNetwork();
            if (_owner is not null)
                _destination.Dispose();
        });
        (_owner as ShellCommand)?.Finish();
        _finished = true;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (IsTerminal)
            RefuseBinary(buffer);

        try
        {
            _hasContent |= !buffer.IsEmpty;
            (_gzip ?? _destination).Write(buffer);
        }
        catch (Exception error) when (IsWriteError(error))
        {
            throw Failure(error);
        }
    }

    /// <summary>Replaces bytes that were written before, such as a count that is known only at the end.</summary>
    public void Overwrite(long offset, byte[] bytes) =>
        Guard(() => RandomAccess.Write(((PendingFile)_owner!).Stream.SafeFileHandle, bytes, offset));

    /// <summary>Drops all that was written. It needs <see cref="CanOverwrite"/>.</summary>
    public void Restart()
    {
        // Even truncating an empty file makes ext4 write out all of its data when it is closed.
        if (_destination.Position > 0)
            Guard(() => _destination.SetLength(0));
    }

    public override void Flush()
    {
        if (!_finished)
            Guard((_gzip ?? _destination).Flush);
    }

    protected override void Dispose(bool disposing)
    {
        // An unfinished gzip stream is dropped, not closed: its trailer would make half of the data look whole.
        if (disposing)
            _owner?.Dispose();
        _finished = true;
        base.Dispose(disposing);
    }

    // The console's stream ignores a closed pipe, so pipes get a FileStream. A FileStream does not advance the shared
    // offset of a redirected file, so files get the console's stream.
    private static Stream OpenStandardOutput()
    {
        if (OperatingSystem.IsWindows())
            return Console.OpenStandardOutput();

        var direct = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, 0);
        return direct.CanSeek ? Console.OpenStandardOutput() : direct;
    }

    private static bool WritesToTerminal(IoOptions options) =>
        options.StandardOutput is null && !Console.IsOutputRedirected;

    private static KlTreeException BinaryOnTerminal(string name, bool isTable)
    {
        string text = isTable ? "'ark,t:-'" : Setting.Binary.Is("false");
        return new KlTreeException(
            $"{name} is a terminal, which binary data would garble; redirect it, or ask for text with {text}");
    }

    // The runtime reports a file that outgrows `ulimit -f` as an argument out of range.
    private static bool IsWriteError(Exception error) =>
        IoErrors.IsSystemError(error) || error is ArgumentOutOfRangeException;

    // Every binary object starts with a zero byte, and text has none. In a table, a key comes before the object.
    private void RefuseBinary(ReadOnlySpan<byte> buffer)
    {
        int zero = buffer.IndexOf((byte)0);
        if (zero >= 0)
            throw BinaryOnTerminal(Name, isTable: zero > 0);
    }

    private void Guard(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (IsWriteError(error))
        {
            throw Failure(error);
        }
    }

    private KlTreeException Failure(Exception error)
    {
        (_owner as ShellCommand)?.ThrowIfFailedWithin(TimeSpan.FromSeconds(1));
        string reason = error is ArgumentOutOfRangeException ? "the file is too large" : IoErrors.Reason(error);
        string message = $"{Name}: cannot write: {reason}";
        return IsStandard && error is IOException { HResult: BrokenPipe }
            ? new OutputClosedException(message, error)
            : new KlTreeException(message, error);
    }
}
