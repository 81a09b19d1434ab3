using System.Diagnostics;
using System.Text.Unicode;
using KaldiKlTree.Core;
using Microsoft.Win32.SafeHandles;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// The bytes behind an extended file name, unzipped if they are gzipped. Every failure is a
/// <see cref="KlTreeException"/>. A command's exit status is checked when its output ends; disposing of the stream
/// earlier ends the command, and is no error.
/// </summary>
internal sealed class Input : ForwardStream
{
    private readonly Stream _source;
    private readonly IDisposable? _owner;
    private Stream? _content;
    private bool _gzipped;
    private long _offset;

    private Input(string name, Stream source, IDisposable? owner)
        : base(FileAccess.Read)
    {
        Name = name;
        _source = source;
        _owner = owner;
    }

    /// <summary>The name for messages.</summary>
    public string Name { get; }

    /// <summary>The position of the next byte, counted after unzipping.</summary>
    public long Offset => _offset;

    /// <summary>The size of a plain file; null for pipes, devices and gzipped files.</summary>
    public long? Size { get; private set; }

    /// <summary>What a plain file is like now.</summary>
    public FileStamp Stamp => new(RandomAccess.GetLength(Handle), File.GetLastWriteTimeUtc(Handle));

    private SafeFileHandle Handle => field ??= ((FileStream)_source).SafeFileHandle;

    /// <summary>Opens a path, <c>path:offset</c>, <c>-</c> or <c>command|</c>.</summary>
    public static Input Open(string name, IoOptions options) => Open(ExtendedName.ForReading(name), options);

    public static Input Open(ExtendedName name, IoOptions options)
    {
        switch (name.Kind)
        {
            case NameKind.Standard:
                return new(name.Target, options.StandardInput ?? Console.OpenStandardInput(), null);
            case NameKind.Pipe:
                var command = ShellCommand.Start(name.Target, reading: true, options);
                return new(name.ToString(), command.Stream, command);
            case NameKind.File when !File.Exists(name.Target) && File.Exists(name.Original):
                return OpenFile(name.Original);
            case NameKind.File:
                return OpenFile(name.Target, name.Offset);
            default:
                throw new UnreachableException();
        }
    }

    /// <summary>Opens a path that is taken as it stands, whatever characters it holds.</summary>
    public static Input OpenFile(string path, long offset = 0)
    {
        FileStream file = OpenForReading(path);
        var input = new Input(path, file, file);
        try
        {
            if (file.CanSeek || offset > 0)
                input.MoveTo(offset);
            return input;
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    /// <summary>Goes to an offset: any in a plain file, otherwise only a later one.</summary>
    public void MoveTo(long offset)
    {
        _ = Read([]);
        if (Size is { } size)
            _source.Position = _offset = Math.Min(offset, size);
        for (Span<byte> skipped = stackalloc byte[4096]; Size is null && _offset < offset;)
        {
            if (Read(skipped[..(int)Math.Min(skipped.Length, offset - _offset)]) == 0)
                break;
        }

        if (_offset != offset)
        {
            throw new KlTreeException(
                $"{Name}: offset {offset} lies past the end at byte {_offset}; the file is cut off, or has been " +
                "rewritten since the offset was noted");
        }
    }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            _content ??= OpenContent();
            if (buffer.IsEmpty)
                return 0;

            int count = _content.Read(buffer);
            _offset += count;
            if (count == 0 && _owner is ShellCommand command)
            {
                // Padding may follow a gzip stream, and the command cannot end until it is read.
                _source.CopyTo(Null);
                command.Finish();
            }

            return count;
        }
        catch (InvalidDataException error) when (_gzipped)
        {
            (_owner as ShellCommand)?.ThrowIfFailedWithin(TimeSpan.FromMilliseconds(200));
            throw new KlTreeException(
                $"{Name}: the gzip data is cut off or damaged after {_offset} bytes of content; write it again", error);
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            throw CannotRead(_offset, error);
        }
    }

    /// <summary>Fills a buffer from an offset of a plain file, without moving. False if the file ends before.</summary>
    public bool TryReadAt(long offset, Span<byte> buffer)
    {
        try
        {
            while (!buffer.IsEmpty && RandomAccess.Read(Handle, buffer, offset) is > 0 and int count)
            {
                buffer = buffer[count..];
                offset += count;
            }

            return buffer.IsEmpty;
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            throw CannotRead(offset, error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _content?.Dispose();
            _owner?.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>Opens a path as it is, without unzipping, for a caller that copies it or seeks in it.</summary>
    public static FileStream OpenForReading(string path)
    {
        try
        {
            return SharedFile.OpenRead(PhysicalPath.ForOpening(path));
        }
        catch (Exception error) when (IoErrors.IsSystemError(error) || error is ArgumentException)
        {
            string reason =
                error is ArgumentException ? "this is not a file name"
                : Directory.Exists(path) ? "it is a folder, and a file is wanted"
                : BrokenLink.Describe(path) is { } link ? link
                : ExtendedName.LooksLikeTable(path) ? $"a single file is read here; {ExtendedName.DropPrefix}"
                : path.Contains('|') ? "no such file; to read from a command, put the '|' last"
                : !Utf8.IsValid(ByteText.Encode(path)) ? "the path is not UTF-8; rename the file, or link to it"
                : error is DirectoryNotFoundException ? "no such file"
                : IoErrors.Reason(error);
            throw new KlTreeException($"{ByteText.Printable(path, 500)}: cannot open: {reason}", error);
        }
    }

    private KlTreeException CannotRead(long offset, Exception error) =>
        new($"{Name}: cannot read at byte {offset}: {IoErrors.Reason(error)}", error);

    // Put off until the first read, so that opening several pipes does not wait for each in turn.
    private Stream OpenContent()
    {
        byte[] start = new byte[Gzip.Signature.Length];
        int count = _source.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        _gzipped = Gzip.Signature.SequenceEqual(start);
        if (!_gzipped && _owner is FileStream { CanSeek: true, Length: > 0 } file)
        {
            RefuseLfsPointer(file, start);
            file.Position = 0;
            Size = file.Length;
            return file;
        }

        var whole = new PrefixedStream(start.AsMemory(0, count), _source);
        return _gzipped ? Gzip.Decompress(whole) : whole;
    }

    // A pointer is three lines of text, which the reader of a text format would take for bad content.
    private void RefuseLfsPointer(FileStream file, ReadOnlySpan<byte> start)
    {
        if (!"version"u8.StartsWith(start))
            return;

        Span<byte> line = stackalloc byte[64];
        int count = RandomAccess.Read(file.SafeFileHandle, line, fileOffset: 0);
        if (FileKind.Of(line[..count]).Description == FileKind.LfsPointer)
            throw new KlTreeException($"{Name}: found {FileKind.LfsPointer} and no content; {FileKind.LfsCure}");
    }
}
