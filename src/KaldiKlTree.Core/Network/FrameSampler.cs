namespace KaldiKlTree.Core.Network;

/// <summary>Consecutive frames of one utterance that were chosen to learn from.</summary>
/// <param name="Key">The utterance.</param>
/// <param name="Start">The first frame, in the alignment.</param>
/// <param name="Labels">The label of each frame, or <see cref="FrameLabeller.Unused"/>.</param>
internal sealed record Chunk(string Key, int Start, int[] Labels)
{
    public int ExampleCount => FrameLabeller.CountUsed(Labels);

    /// <summary>The <see cref="FrontEnd"/>'s rows for these frames, once the features have been read.</summary>
    public float[] Rows { get; set; } = [];
}

/// <summary>
/// Draws a sample of at most so many frames from a corpus of any size, in memory that follows the sample. Frames are
/// drawn in chunks, since neighbours share most of their input.
/// </summary>
/// <remarks>
/// Each chunk gets a random number from its key and the seed, divided by its weight, and the smallest are kept
/// (sequential Poisson sampling, Ohlsson 1998). The weight is 1 over its speaker's frames, times the mean of 1/√frames
/// over its states. So speakers get equal shares as far as they have the speech, and rare states are favoured.
/// The sample does not depend on the order of the utterances.
/// </remarks>
/// <param name="maxFrames">The size of the sample.</param>
/// <param name="seed">For the random numbers.</param>
/// <param name="framesOfState">The labelled frames of each state in the corpus.</param>
internal sealed class FrameSampler(int maxFrames, int seed, long[] framesOfState)
{
    public const int ChunkFrames = 64;

    /// <summary>The chunk with the largest number comes first, and is the next to go.</summary>
    private readonly PriorityQueue<Chunk, double> _kept = new(Comparer<double>.Create((a, b) => b.CompareTo(a)));

    private long _frames;

    /// <summary>The smallest number that has been dropped. No larger one may fill the room that it left.</summary>
    private double _threshold = double.PositiveInfinity;

    /// <param name="key">An utterance.</param>
    /// <param name="labels">From <see cref="FrameLabeller.LabelsOf"/>.</param>
    /// <param name="framesOfSpeaker">The frames that its speaker has in the corpus.</param>
    public void Add(string key, ReadOnlySpan<int> labels, long framesOfSpeaker)
    {
        var random = SplitMix.For(seed, key);
        for (int start = 0; start < labels.Length; start += ChunkFrames)
        {
            ReadOnlySpan<int> part = labels.Slice(start, Math.Min(ChunkFrames, labels.Length - start));
            int examples = FrameLabeller.CountUsed(part);
            if (examples == 0)
                continue;

            double number = random.NextDouble() * framesOfSpeaker * examples / SumOfRarities(part);
            if (number >= _threshold)
                continue;

            _kept.Enqueue(new Chunk(key, start, [.. part]), number);
            _frames += examples;
            while (_frames > maxFrames && _kept.TryDequeue(out Chunk? dropped, out _threshold))
                _frames -= dropped.ExampleCount;
        }
    }

    /// <summary>The sample, by key and time.</summary>
    public Chunk[] ToChunks() =>
    [
        .. _kept.UnorderedItems.Select(item => item.Element)
            .OrderBy(chunk => chunk.Key, StringComparer.Ordinal).ThenBy(chunk => chunk.Start),
    ];

    private double SumOfRarities(ReadOnlySpan<int> labels)
    {
        double sum = 0;
        foreach (int label in labels)
            sum += label != FrameLabeller.Unused ? 1 / Math.Sqrt(framesOfState[label]) : 0;
        return sum;
    }
}
