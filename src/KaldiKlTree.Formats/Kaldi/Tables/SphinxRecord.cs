using System.Buffers.Binary;
using System.Runtime.InteropServices;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>Sphinx features as Kaldi takes them: big-endian, a count of values, then frames of 13 floats.</summary>
internal sealed class SphinxRecord : MatrixRecord
{
    private const int Cepstra = 13;

    private int[] _words = [];

    public override void Read(KaldiReader reader)
    {
        int count = BinaryPrimitives.ReadInt32BigEndian(reader.Take(sizeof(int)));
        if (count is < 0 or > Cepstra * Limits.FramesInUtterance || count % Cepstra != 0)
            throw reader.Error($"expected big-endian Sphinx features, {Cepstra} to a frame, found a count of {count}");

        reader.ReadInto(ref _words, count);
        Span<int> words = _words.AsSpan(0, count);
        BinaryPrimitives.ReverseEndianness(words, words);
        Set(MemoryMarshal.Cast<int, float>(words), count / Cepstra, Cepstra);
    }
}
