using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>A table's vector of integers, such as an alignment.</summary>
internal sealed class IntegerVectorRecord : ITableRecord
{
    // In binary form each value follows a byte with its size.
    private const int Stride = 1 + sizeof(int);

    private readonly List<int> _values = [];

    public ReadOnlySpan<int> Values => CollectionsMarshal.AsSpan(_values);

    public string ArchiveKind => FileKind.Integers;

    public static void Write(KaldiWriter writer, ReadOnlySpan<int> values)
    {
        if (writer.Binary)
            writer.WriteInt32(values.Length);
        foreach (int value in values)
            writer.WriteInt32(value);
        writer.EndLine();
    }

    /// <summary>Tells whether a value in text form goes on, and passes over the end of its line if not.</summary>
    /// <param name="reader">The text.</param>
    /// <param name="frames">The frames read so far, which must stay within the limit.</param>
    public static bool HasMoreOnLine(KaldiReader reader, int frames)
    {
        int next = reader.SkipBlanks();
        if (next == '\n')
            reader.Advance(1);
        if (next is '\n' or < 0)
            return false;
        return frames < Limits.FramesInUtterance
            ? true
            : throw reader.Error($"the utterance is longer than the limit of {Limits.FramesInUtterance} frames");
    }

    public void Read(KaldiReader reader)
    {
        _values.Clear();
        if (reader.ReadHeader().Binary)
        {
            ReadBinary(reader, reader.ReadInt32("a length", 0, Limits.FramesInUtterance));
            return;
        }

        while (HasMoreOnLine(reader, _values.Count))
            _values.Add(reader.ReadText<int>());
    }

    private void ReadBinary(KaldiReader reader, int count)
    {
        while (_values.Count < count)
        {
            ReadOnlySpan<byte> bytes = reader.Peek(Stride);
            int start = _values.Count;
            CollectionsMarshal.SetCount(_values, Math.Min(count, start + (bytes.Length / Stride)));
            Span<int> values = CollectionsMarshal.AsSpan(_values)[start..];
            int done = 0;
            for (; done < values.Length && bytes[done * Stride] == sizeof(int); done++)
                values[done] = MemoryMarshal.Read<int>(bytes.Slice((done * Stride) + 1, sizeof(int)));
            reader.Advance(done * Stride);
            if (done < values.Length || done == 0)
                throw reader.Peek() is [sizeof(int), ..] ? reader.CutOff() : reader.Unexpected("an integer");
        }
    }
}
