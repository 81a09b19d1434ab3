using System.Globalization;
using System.Text;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Writes <see cref="ByteText"/> strings as their bytes, with LF line ends and invariant numbers. Call
/// <see cref="Flush"/> at the end: disposing of the writer neither flushes it nor closes the stream.
/// </summary>
internal sealed class ByteTextWriter : TextWriter
{
    private const int Capacity = 1 << 14;

    private readonly Stream _stream;
    private readonly char[] _chars = new char[Capacity];
    private readonly byte[] _bytes = new byte[Capacity * ByteText.MaxBytesPerChar];
    private int _count;

    public ByteTextWriter(Stream stream)
        : base(CultureInfo.InvariantCulture)
    {
        _stream = stream;
        NewLine = "\n";
    }

    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>Writes a whole text file under an extended name, and commits it.</summary>
    public static void WriteFile(string name, IoOptions options, Action<TextWriter> write)
    {
        using var output = Output.Create(name, options);
        WriteTo(output, write);
        output.Commit();
    }

    /// <summary>Writes text to a stream, and leaves it open.</summary>
    public static void WriteTo(Stream stream, Action<TextWriter> write)
    {
        using var writer = new ByteTextWriter(stream);
        write(writer);
        writer.Flush();
    }

    public override void Write(char value) => Write(new ReadOnlySpan<char>(in value));

    public override void Write(string? value) => Write(value.AsSpan());

    public override void Write(char[] buffer, int index, int count) => Write(buffer.AsSpan(index, count));

    public override void Write(ReadOnlySpan<char> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if (_count == Capacity)
                Flush();
            int count = Math.Min(buffer.Length, Capacity - _count);
            buffer[..count].CopyTo(_chars.AsSpan(_count));
            _count += count;
            buffer = buffer[count..];
        }
    }

    public override void Flush()
    {
        // The first half of a surrogate pair waits for the second.
        int whole = _count > 0 && char.IsHighSurrogate(_chars[_count - 1]) ? _count - 1 : _count;
        _stream.Write(_bytes, 0, ByteText.Encode(_chars.AsSpan(0, whole), _bytes));
        _chars.AsSpan(whole.._count).CopyTo(_chars);
        _count -= whole;
    }
}
