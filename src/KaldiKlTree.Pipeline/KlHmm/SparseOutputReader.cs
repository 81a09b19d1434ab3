using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.KlHmm;

/// <summary>Reads tables of sparse posteriors, and gives every class a value.</summary>
internal sealed class SparseOutputReader(IoOptions io, int classes)
{
    /// <summary>One more than the largest class in the tables, which are read for that.</summary>
    /// <exception cref="KlTreeException">A table can be read only once.</exception>
    public static int CountClasses(IEnumerable<FrameTable> tables, IoOptions io)
    {
        int largest = 0;
        var record = new PosteriorRecord();
        foreach (FrameTable frames in tables)
        {
            if (frames.File.IsStream())
                throw new KlTreeException($"{frames.File}: a stream cannot be read ahead; give {Setting.Classes.Name}");

            using TableReader table = frames.Open(io with { Warn = _ => { } });
            while (table.TryRead(record, out _))
            {
                for (int frame = 0; frame < record.Frames; frame++)
                {
                    foreach (int found in record.ClassesOf(frame))
                        largest = Math.Max(largest, found);
                }
            }
        }

        return Math.Min(largest, Limits.Dimension - 1) + 1;
    }

    public IEnumerable<NetworkOutput> Read(FrameTable frames)
    {
        using TableReader table = frames.Open(io);
        var record = new PosteriorRecord();
        while (table.TryRead(record, out string? key))
        {
            float[] values = ErrorContext.At(table.PlaceOf(key), () => Expand(record));
            yield return new NetworkOutput(key, table.PlaceOf(key), PosteriorForm.SparsePosteriors, values, classes);
        }
    }

    private float[] Expand(PosteriorRecord record)
    {
        if ((long)record.Frames * classes > Array.MaxLength)
            throw new KlTreeException(
                $"{record.Frames} frames of {classes} classes are too many; cut the utterance up");

        float[] values = new float[record.Frames * classes];
        for (int frame = 0; frame < record.Frames; frame++)
        {
            Span<float> row = values.AsSpan(frame * classes, classes);
            ReadOnlySpan<int> listed = record.ClassesOf(frame);
            for (int i = 0; i < listed.Length; i++)
            {
                if ((uint)listed[i] >= classes)
                    throw FrameErrors.UnknownClass(listed[i], frame, classes);
                row[listed[i]] += record.WeightsOf(frame)[i];
            }

            // A frame without weight favours no class.
            if (!row.ContainsAnyExcept(0))
                row.Fill(1f / classes);
        }

        return values;
    }
}
