namespace KaldiKlTree.Core.Accumulation;

/// <summary>Says which row of a table goes with each frame of an alignment. By default they go one to one.</summary>
internal sealed record RowMatching
{
    public const int MaxStride = 100;

    /// <summary>The frames of the original alignment that a row stands for; by default, <see cref="Step"/>.</summary>
    public int? Stride { get; init; }

    /// <summary>The frames of the original alignment for each that is left after subsampling.</summary>
    public int Step { get; init; } = 1;

    /// <summary>The rows that a table may have too many or too few.</summary>
    public int Tolerance { get; init; }

    private int FramesInRow => Stride ?? Step;

    public bool Accepts(int rows, int frames) => Misfit(rows, frames) <= Tolerance && (rows > 0 || frames == 0);

    public bool IsOneToOne(int rows, int frames) => rows == frames && FramesInRow == Step;

    /// <summary>The rows too many or too few. A last row that would cover too few frames may be there or not.</summary>
    public long Misfit(int rows, int frames)
    {
        if (Stride is not int stride)
            return Math.Abs(rows - frames);

        // Before subsampling, the alignment had a length in this range.
        long longest = (long)frames * Step, shortest = Math.Max(0, longest - Step + 1);
        long fewest = shortest / stride, most = (longest + stride - 1) / stride;
        return Math.Max(0, Math.Max(fewest - rows, rows - most));
    }

    /// <summary>Rows are counted from the start. The last one stands for any frames beyond it.</summary>
    public int RowOf(int frame, int rows) => (int)Math.Min((long)frame * Step / FramesInRow, rows - 1);

    /// <summary>The rows that go with so many frames, one for each.</summary>
    /// <param name="rows">At least one.</param>
    /// <param name="frames">The length of the alignment.</param>
    /// <param name="buffer">Holds the result, unless that is the rows as they are. It is replaced if too small.</param>
    /// <exception cref="KlTreeException">The result is too large. The caller adds the file and the key.</exception>
    public UtteranceFrames Spread(UtteranceFrames rows, int frames, ref float[] buffer)
    {
        int count = rows.Count, dimension = rows.Dimension;
        if (IsOneToOne(count, frames))
            return rows;
        if (rows.Sparse is { } sparse)
            return rows with { Sparse = new SpreadRows(sparse, frames, this) };
        if ((long)frames * dimension > Array.MaxLength)
            throw new KlTreeException($"{frames} frames of {dimension} values are too many; cut the utterance up");

        if (buffer.Length < frames * dimension)
            buffer = new float[frames * dimension];
        for (int frame = 0; frame < frames; frame++)
            rows[RowOf(frame, count)].CopyTo(buffer.AsSpan(frame * dimension));
        return new UtteranceFrames(buffer.AsMemory(0, frames * dimension), dimension);
    }

    private sealed class SpreadRows(ISparseFrames rows, int frames, RowMatching matching) : ISparseFrames
    {
        public int Frames => frames;

        public ReadOnlySpan<int> ClassesOf(int frame) => rows.ClassesOf(matching.RowOf(frame, rows.Frames));

        public ReadOnlySpan<float> WeightsOf(int frame) => rows.WeightsOf(matching.RowOf(frame, rows.Frames));
    }
}
