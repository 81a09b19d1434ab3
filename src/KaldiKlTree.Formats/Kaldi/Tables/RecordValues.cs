using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>Converts between the records of a table and the values that callers of the library own.</summary>
internal static class RecordValues
{
    public static FloatMatrix ToMatrix(this MatrixRecord record)
    {
        float[] values = GC.AllocateUninitializedArray<float>(record.Rows * record.Columns);
        record.Decode(0, record.Rows, values);
        return new FloatMatrix(values, record.Rows, record.Columns);
    }

    public static (int Id, float Weight)[][] ToPairs(this PosteriorRecord record)
    {
        var frames = new (int, float)[record.Frames][];
        for (int frame = 0; frame < frames.Length; frame++)
        {
            ReadOnlySpan<int> ids = record.ClassesOf(frame);
            ReadOnlySpan<float> weights = record.WeightsOf(frame);
            frames[frame] = new (int, float)[ids.Length];
            for (int i = 0; i < ids.Length; i++)
                frames[frame][i] = (ids[i], weights[i]);
        }

        return frames;
    }

    /// <exception cref="ArgumentException">A frame is null.</exception>
    public static PosteriorRecord RecordOf(IEnumerable<(int Id, float Weight)[]> posteriors)
    {
        ArgumentNullException.ThrowIfNull(posteriors);
        var record = new PosteriorRecord();
        foreach ((int Id, float Weight)[] frame in posteriors)
        {
            ArgumentNullException.ThrowIfNull(frame, nameof(posteriors));
            record.AddFrame(Array.ConvertAll(frame, pair => pair.Id), Array.ConvertAll(frame, pair => pair.Weight));
        }

        return record;
    }

    /// <summary>Checks a caller's matrix before a byte of it is written, and returns the shape to write.</summary>
    /// <exception cref="ArgumentException">The matrix cannot be compressed in that way.</exception>
    public static (int Rows, int Columns) ShapeToWrite(FloatMatrix matrix, CompressionMethod? compression)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        if (compression is { } method && !Enum.IsDefined(method))
            throw new ArgumentOutOfRangeException(nameof(compression), method, "There is no such method.");
        if (compression is not null && !MatrixCompressor.CanCompress(matrix.Values.Span))
            throw new ArgumentException("NaN and infinity cannot be compressed.", nameof(matrix));

        // Kaldi has no matrix with rows but no columns, or the reverse.
        return matrix.Values.IsEmpty ? (0, 0) : (matrix.Rows, matrix.Columns);
    }
}
