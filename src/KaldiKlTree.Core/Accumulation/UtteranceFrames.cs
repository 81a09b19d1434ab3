namespace KaldiKlTree.Core.Accumulation;

/// <summary>The frames of one utterance, in the caller's buffers: dense ones end to end, or else sparse ones.</summary>
internal readonly record struct UtteranceFrames(
    ReadOnlyMemory<float> Values, int Dimension, ISparseFrames? Sparse = null)
{
    /// <summary>No value is further from 0, if that is known without looking at them.</summary>
    public double? MaxMagnitude { get; init; }

    public int Count => Sparse?.Frames ?? Values.Length / Math.Max(Dimension, 1);

    public ReadOnlySpan<float> this[int frame] => Between(frame, frame + 1);

    public ReadOnlySpan<float> Between(int start, int end) => Values.Span[(start * Dimension)..(end * Dimension)];
}

/// <summary>For each frame, some classes and their weights.</summary>
internal interface ISparseFrames
{
    int Frames { get; }

    ReadOnlySpan<int> ClassesOf(int frame);

    ReadOnlySpan<float> WeightsOf(int frame);
}
