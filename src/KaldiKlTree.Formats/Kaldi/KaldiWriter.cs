using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>
/// Writes Kaldi's tokens and basic types, binary or text, through a buffer: call <see cref="Flush"/> at the end.
/// Vectors and matrices are in <see cref="KaldiArrays"/>.
/// </summary>
internal sealed class KaldiWriter(Stream stream, bool binary)
{
    private const int BufferSize = 1 << 16;

    private byte[] _buffer = new byte[BufferSize];
    private int _count;
    private long _flushed;

    public bool Binary { get; } = binary;

    /// <summary>Whether text has as many digits as it takes to read back the same value, not Kaldi's seven.</summary>
    public bool ExactText { get; init; }

    /// <summary>The bytes written so far.</summary>
    public long Offset => _flushed + _count;

    /// <summary>Writes one object with its header under an extended file name, and commits it.</summary>
    public static void WriteFile(string name, IoOptions options, bool binary, Action<KaldiWriter> write)
    {
        using var output = Output.Create(name, options);
        WriteObject(output, binary, write);
        output.Commit();
    }

    /// <summary>Writes one object with its header to a stream.</summary>
    public static void WriteObject(Stream stream, bool binary, Action<KaldiWriter> write)
    {
        var writer = new KaldiWriter(stream, binary);
        writer.WriteHeader();
        write(writer);
        writer.Flush();
    }

    /// <summary>Writes the <c>\0B</c> that starts a binary object.</summary>
    public void WriteHeader()
    {
        if (Binary)
            WriteRaw("\0B"u8);
    }

    public void WriteToken(string token)
    {
        WriteText(token);
        WriteRaw((byte)' ');
    }

    /// <summary>Writes a token that ends its line in text form.</summary>
    public void WriteTokenLine(string token)
    {
        WriteToken(token);
        EndLine();
    }

    /// <summary>Writes a string as its bytes, in either mode.</summary>
    public void WriteText(ReadOnlySpan<char> text) =>
        Advance(ByteText.Encode(text, GetSpan(text.Length * ByteText.MaxBytesPerChar)));

    /// <summary>Ends a line in text mode, and does nothing in binary mode.</summary>
    public void EndLine()
    {
        if (!Binary)
            WriteRaw((byte)'\n');
    }

    public void WriteBool(bool value) => WriteRaw((value ? "T "u8 : "F "u8)[..(Binary ? 1 : 2)]);

    public void WriteInt32(int value) => WriteNumber(value, sizeof(int));

    public void WriteUInt32(uint value) => WriteNumber(value, -sizeof(uint));

    public void WriteSingle(float value) => WriteNumber(value, sizeof(float));

    public void WriteDouble(double value) => WriteNumber(value, sizeof(double));

    /// <summary>Writes a number in text form, and a space.</summary>
    public void WriteText<T>(T value)
        where T : struct, INumber<T>
    {
        Span<byte> destination = GetSpan(KaldiNumber.MaxBytes + 1);
        int length;
        if ((typeof(T) == typeof(float) || typeof(T) == typeof(double)) && !(ExactText && T.IsFinite(value)))
            length = KaldiNumber.Format(double.CreateTruncating(value), destination);
        else
            value.TryFormat(destination, out length, default, CultureInfo.InvariantCulture);
        destination[length] = (byte)' ';
        Advance(length + 1);
    }

    /// <summary>Writes a value as it lies in memory.</summary>
    public void WriteRaw<T>(T value)
        where T : unmanaged
    {
        MemoryMarshal.Write(GetSpan(Unsafe.SizeOf<T>()), in value);
        Advance(Unsafe.SizeOf<T>());
    }

    /// <summary>Writes values as they lie in memory. Large spans bypass the buffer.</summary>
    public void WriteRaw<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        if (bytes.Length < BufferSize)
        {
            bytes.CopyTo(GetSpan(bytes.Length));
            Advance(bytes.Length);
            return;
        }

        Flush();
        stream.Write(bytes);
        _flushed += bytes.Length;
    }

    /// <summary>
    /// Room for at least <paramref name="count"/> bytes, to be filled and then counted by <see cref="Advance"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> GetSpan(int count)
    {
        if (_buffer.Length - _count < count)
            EnsureCapacity(count);
        return _buffer.AsSpan(_count);
    }

    public void Advance(int count) => _count += count;

    /// <summary>Hands the buffered bytes to the stream.</summary>
    public void Flush()
    {
        stream.Write(_buffer, 0, _count);
        _flushed += _count;
        _count = 0;
    }

    private void EnsureCapacity(int count)
    {
        Flush();
        if (_buffer.Length < count)
            _buffer = new byte[count];
    }

    private void WriteNumber<T>(T value, sbyte marker)
        where T : unmanaged, INumber<T>
    {
        if (Binary)
        {
            WriteRaw(marker);
            WriteRaw(value);
        }
        else
        {
            WriteText(value);
        }
    }
}
