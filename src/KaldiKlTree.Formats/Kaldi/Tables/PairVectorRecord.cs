using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>A table's vector of integer pairs, such as phones and their lengths: <c>1 20 ; 7 9</c>.</summary>
internal sealed class PairVectorRecord : ITableRecord
{
    private readonly List<(int, int)> _pairs = [];

    public ReadOnlySpan<(int First, int Second)> Pairs => CollectionsMarshal.AsSpan(_pairs);

    public string ArchiveKind => FileKind.Integers;

    public static void Write(KaldiWriter writer, ReadOnlySpan<(int First, int Second)> pairs)
    {
        if (writer.Binary)
            writer.WriteInt32(pairs.Length);
        for (int i = 0; i < pairs.Length; i++)
        {
            if (i > 0 && !writer.Binary)
                writer.WriteToken(";");
            writer.WriteInt32(pairs[i].First);
            writer.WriteInt32(pairs[i].Second);
        }

        writer.EndLine();
    }

    public void Read(KaldiReader reader)
    {
        _pairs.Clear();
        int? count = reader.ReadHeader().Binary ? reader.ReadInt32("a length", 0, Limits.FramesInUtterance) : null;
        while (count is null ? IntegerVectorRecord.HasMoreOnLine(reader, _pairs.Count) : _pairs.Count < count)
        {
            _pairs.Add((reader.ReadInt32(), reader.ReadInt32()));
            if (!reader.Binary && reader.SkipBlanks() is not ('\n' or < 0) and int next)
                reader.Advance(next == ';' ? 1 : throw reader.Unexpected("';' after a pair"));
        }
    }
}
