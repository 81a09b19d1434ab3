using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>A table's sparse posteriors: for each frame, some classes and their unchecked weights.</summary>
internal sealed class PosteriorRecord : ITableRecord, ISparseFrames
{
    private readonly List<int> _frameStarts = [0];
    private readonly List<int> _classes = [];
    private readonly List<float> _weights = [];

    public int Frames => _frameStarts.Count - 1;

    public string ArchiveKind => FileKind.Integers;

    public ReadOnlySpan<int> ClassesOf(int frame) => CollectionsMarshal.AsSpan(_classes)[RangeOf(frame)];

    public ReadOnlySpan<float> WeightsOf(int frame) => CollectionsMarshal.AsSpan(_weights)[RangeOf(frame)];

    public static void Write(KaldiWriter writer, PosteriorRecord posteriors)
    {
        if (writer.Binary)
            writer.WriteInt32(posteriors.Frames);
        for (int frame = 0; frame < posteriors.Frames; frame++)
        {
            ReadOnlySpan<int> classes = posteriors.ClassesOf(frame);
            if (writer.Binary)
                writer.WriteInt32(classes.Length);
            else
                writer.WriteToken("[");
            for (int i = 0; i < classes.Length; i++)
            {
                writer.WriteInt32(classes[i]);
                writer.WriteSingle(posteriors.WeightsOf(frame)[i]);
            }

            if (!writer.Binary)
                writer.WriteToken("]");
        }

        writer.EndLine();
    }

    public void Clear()
    {
        CollectionsMarshal.SetCount(_frameStarts, 1);
        _classes.Clear();
        _weights.Clear();
    }

    public void AddFrame(ReadOnlySpan<int> classes, ReadOnlySpan<float> weights)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, classes.Length);
        _classes.AddRange(classes);
        _weights.AddRange(weights);
        _frameStarts.Add(_classes.Count);
    }

    public void Read(KaldiReader reader)
    {
        Clear();
        int? frames =
            reader.ReadHeader().Binary ? reader.ReadInt32("a frame count", 0, Limits.FramesInUtterance) : null;
        while (frames is null ? IntegerVectorRecord.HasMoreOnLine(reader, Frames) : Frames < frames)
        {
            if (reader.Binary)
                ReadBinaryFrame(reader);
            else
                ReadTextFrame(reader);
            _frameStarts.Add(_classes.Count);
        }
    }

    private Range RangeOf(int frame) => _frameStarts[frame].._frameStarts[frame + 1];

    private void ReadBinaryFrame(KaldiReader reader)
    {
        for (int left = reader.ReadInt32("a number of classes", 0, Limits.Dimension); left > 0; left--)
            ReadPair(reader);
    }

    private void ReadTextFrame(KaldiReader reader)
    {
        if (reader.PeekByte() != '[')
            throw reader.Unexpected("the '[' of a frame's sparse posteriors (are these alignments?)");
        reader.Advance(1);
        while (reader.SkipBlanks() is not ']' and int next)
        {
            if (next is '\n' or < 0)
                throw reader.Error("expected ']', found the end of the line; are these full matrices?");
            ReadPair(reader);
        }

        reader.Advance(1);
    }

    private void ReadPair(KaldiReader reader)
    {
        _classes.Add(reader.ReadInt32());
        _weights.Add(reader.ReadSingle());
    }
}
