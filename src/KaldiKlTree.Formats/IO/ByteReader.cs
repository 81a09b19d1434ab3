using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>A buffer over any stream, which counts the offset itself since a pipe has no position.</summary>
internal class ByteReader : IDisposable
{
    private const int BufferSize = 1 << 16;
    private const int MinReadAhead = 1 << 10;
    private const int BeginningSize = 512;
    private const int FirstAllocation = 1 << 20;

    private readonly Stream _source;
    private Stream _stream;
    private byte[] _buffer = new byte[BufferSize];
    private byte[] _beginning = [];
    private int _position;
    private int _end;
    private long _bufferOffset;
    private long? _linesBeforeBuffer;
    private bool _ended;

    /// <summary>
    /// The most that is buffered beyond need. It is small after a large value, since the next one is probably large
    /// too, and would be copied twice.
    /// </summary>
    private int _readAhead = BufferSize;

    /// <param name="stream">The bytes. The reader disposes of it.</param>
    /// <param name="name">The name for messages.</param>
    public ByteReader(Stream stream, string name)
    {
        _source = stream;
        _stream = stream;
        Name = name;
        _bufferOffset = (stream as Input)?.Offset ?? 0;
        _linesBeforeBuffer = _bufferOffset == 0 ? 0 : null;
    }

    public string Name { get; }

    /// <summary>The key of the table entry that is being read, for messages.</summary>
    public string? Key { get; set; }

    /// <summary>The position of the next byte.</summary>
    public long Offset => _bufferOffset + _position;

    /// <summary>The bytes left, where the stream knows its size.</summary>
    public long? Remaining => (_stream is Input input ? input.Size : _stream.CanSeek ? _stream.Length : null) - Offset;

    public bool AtEnd => PeekByte() < 0;

    /// <summary>What the file seems to hold, to judge by its first bytes.</summary>
    public FileKind Kind => FileKind.Of(_bufferOffset == 0 ? BufferStart : _beginning);

    /// <summary>The line of the next byte, from 1; null once lines are no longer counted.</summary>
    protected long? Line => _linesBeforeBuffer + _buffer.AsSpan(0, _position).Count((byte)'\n') + 1;

    private ReadOnlySpan<byte> BufferStart => _buffer.AsSpan(0, Math.Min(_end, BeginningSize));

    /// <summary>The next byte, or −1 at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PeekByte() => _position < _end || Fill(1) ? _buffer[_position] : -1;

    /// <summary>
    /// All buffered bytes: at least <paramref name="count"/> unless the stream ends first. Like every span that the
    /// reader returns, it is valid until the next peek or read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Peek(int count = 1)
    {
        if (_end - _position < count)
            Fill(count);
        return _buffer.AsSpan(_position, _end - _position);
    }

    /// <summary>Passes over bytes that <see cref="Peek"/> returned.</summary>
    public void Advance(int count) => _position += count;

    /// <summary>Reads exactly <paramref name="count"/> bytes, without a copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Take(int count)
    {
        if (_end - _position < count && !Fill(count))
            throw CutOff(count - (_end - _position));
        _position += count;
        return _buffer.AsSpan(_position - count, count);
    }

    /// <summary>Reads a value as it lies in memory.</summary>
    public T ReadRaw<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Take(Unsafe.SizeOf<T>()));

    /// <summary>Fills a span with values as they lie in memory. Large spans bypass the buffer.</summary>
    public void ReadRaw<T>(Span<T> values)
        where T : unmanaged
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        int buffered = Math.Min(bytes.Length, _end - _position);
        Take(buffered).CopyTo(bytes);
        bytes = bytes[buffered..];
        if (bytes.Length < BufferSize / 4)
        {
            Take(bytes.Length).CopyTo(bytes);
            return;
        }

        DropConsumed();
        _readAhead = MinReadAhead;
        int count = _stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        _bufferOffset += count;
        if (count < bytes.Length)
            throw CutOff(bytes.Length - count);
    }

    /// <summary>Reads as many raw values as the file declares.</summary>
    public T[] ReadArray<T>(long count)
        where T : unmanaged
    {
        T[] values = [];
        ReadInto(ref values, count);
        Array.Resize(ref values, (int)count);
        return values;
    }

    /// <summary>
    /// Reads as many raw values as the file declares into the start of an array, which is replaced if it is too short.
    /// It grows only as bytes arrive, so a damaged count cannot claim much more memory than the file holds.
    /// </summary>
    public void ReadInto<T>(ref T[] values, long count)
        where T : unmanaged
    {
        long size = Unsafe.SizeOf<T>();
        if (count < 0 || count > Array.MaxLength / size)
            throw Error($"expected at most 2 GiB in one piece, found a count of {count}; the file is damaged");
        if (count * size > FirstAllocation && count * size > Remaining)
            throw CutOff(count * size - Remaining.GetValueOrDefault());

        for (int done = 0; done < count;)
        {
            long safeLength = Remaining is null ? Math.Min(count, (2L * done) + (FirstAllocation / size)) : count;
            if (values.Length < safeLength)
            {
                // An array that is used again grows by half at least, since fresh memory is slow to touch.
                long length = Math.Max(safeLength, Math.Min(values.Length * 3L / 2, Array.MaxLength / size));
                T[] longer = new T[length];
                values.AsSpan(0, done).CopyTo(longer);
                values = longer;
            }

            int next = (int)Math.Min(count, values.Length);
            ReadRaw(values.AsSpan(done..next));
            done = next;
        }
    }

    /// <summary>Goes to an offset of an <see cref="Input"/>, and tells whether it could.</summary>
    public bool TryMoveTo(long offset)
    {
        if (offset >= _bufferOffset && offset <= _bufferOffset + _end)
        {
            _position = (int)(offset - _bufferOffset);
            return true;
        }

        if (_stream is not Input input || (input.Size is null && offset < input.Offset))
            return false;
        _position = 0;
        _end = 0;
        _ended = false;
        _linesBeforeBuffer = null;
        try
        {
            input.MoveTo(offset);
        }
        finally
        {
            _bufferOffset = input.Offset;
        }

        return true;
    }

    /// <summary>At the start of a file, passes over a byte order mark, and reads UTF-16 or UTF-32 as UTF-8.</summary>
    public void SkipByteOrderMark()
    {
        if (Offset != 0 || PeekByte() is not (0xEF or 0xFE or 0xFF))
            return;

        // The mark of UTF-32 starts with that of UTF-16.
        Encoding[] encodings = [Encoding.UTF8, Encoding.UTF32, Encoding.Unicode, Encoding.BigEndianUnicode];
        foreach (Encoding encoding in encodings)
        {
            if (!Peek(4).StartsWith(encoding.Preamble))
                continue;
            Advance(encoding.Preamble.Length);
            if (encoding is not UTF8Encoding)
            {
                var rest = new PrefixedStream(Peek(0).ToArray(), _stream);
                _stream = Encoding.CreateTranscodingStream(rest, encoding, Encoding.UTF8);
                _position = 0;
                _end = 0;
                _ended = false;
            }

            return;
        }
    }

    /// <summary>An error at the present place, for the caller to throw.</summary>
    public KaldiFormatException Error(string problem) => Error(Offset, problem);

    /// <summary>An error at an earlier <see cref="Offset"/>, for the caller to throw.</summary>
    public virtual KaldiFormatException Error(long offset, string problem) => new(Name, Key, $"byte {offset}", problem);

    /// <summary>The error for data that ends within a value, for the caller to throw.</summary>
    public KaldiFormatException CutOff(long missing = 1) =>
        Error($"expected {(missing > 1 ? $"{missing} more bytes" : "more bytes")}, found the end of the data; " +
            "the file is cut off or damaged");

    /// <summary>The error for a file that does not start as it should.</summary>
    /// <param name="expected">What it should hold, such as "a tree".</param>
    public KaldiFormatException WrongKind(string expected) => new(Name, Key, null, Kind.InsteadOf(expected));

    public void Dispose() => _source.Dispose();

    /// <summary>For a file that has no lines: saves their counting, and errors give the byte.</summary>
    public void StopCountingLines() => _linesBeforeBuffer = null;

    private bool Fill(int count)
    {
        while (_end - _position < count && !_ended)
        {
            if (_end == _buffer.Length)
                DropConsumed();
            if (_end == _buffer.Length)
                Array.Resize(ref _buffer, (int)Math.Min(2L * _buffer.Length, Array.MaxLength));
            int wanted = (int)Math.Min((long)_position + count + _readAhead, _buffer.Length);
            int read = _stream.Read(_buffer.AsSpan(_end..wanted));
            _readAhead = Math.Min(2 * _readAhead, Limits.LineBytes);
            _end += read;
            _ended = read == 0;
        }

        return _end - _position >= count;
    }

    private void DropConsumed()
    {
        if (_bufferOffset == 0)
            _beginning = BufferStart.ToArray();
        if (_linesBeforeBuffer is not null)
            _linesBeforeBuffer = Line - 1;
        _buffer.AsSpan(_position.._end).CopyTo(_buffer);
        _bufferOffset += _position;
        _end -= _position;
        _position = 0;
    }
}
