using System.Numerics.Tensors;

namespace KaldiKlTree.Core.Network;

/// <summary>The chunks that a network is trained and tested on, as they get their features and their scale.</summary>
internal sealed class TrainingSample
{
    private readonly Chunk[] _training, _heldOut;
    private readonly ILookup<string, Chunk> _chunksOf;
    private readonly FrontEnd _unscaled;
    private readonly int _frameStep;

    /// <param name="training">The chunks to train on.</param>
    /// <param name="heldOut">The chunks to test on.</param>
    /// <param name="unscaled">A front end whose scales are all 1.</param>
    /// <param name="frameStep">Frames of features for each frame of the alignments.</param>
    public TrainingSample(Chunk[] training, Chunk[] heldOut, FrontEnd unscaled, int frameStep)
    {
        _training = training;
        _heldOut = heldOut;
        _chunksOf = training.Concat(heldOut).ToLookup(chunk => chunk.Key);
        _unscaled = unscaled;
        _frameStep = frameStep;
    }

    /// <summary>An utterance whose features have not been given, if there is one.</summary>
    public string? MissingKey => _training.Concat(_heldOut).FirstOrDefault(chunk => chunk.Rows is [])?.Key;

    public bool Needs(string key) => _chunksOf.Contains(key);

    /// <summary>Fills the chunks of an utterance. Threads may fill different ones.</summary>
    public void Fill(string key, ReadOnlySpan<float> features, FeatureMoments speaker)
    {
        float[] mean = _unscaled.MeanOf(speaker);
        foreach (Chunk chunk in _chunksOf[key])
        {
            // Pinned, so that the collector never copies the sample.
            int length = _unscaled.LengthFor(((chunk.Labels.Length - 1) * _frameStep) + 1);
            chunk.Rows = GC.AllocateUninitializedArray<float>(length, pinned: true);
            _unscaled.Apply(features, mean, chunk.Start * _frameStep, chunk.Rows);
        }
    }

    /// <summary>
    /// Scales each column to a mean square of 1 over the training frames. Call it once, when all is filled.
    /// </summary>
    /// <returns>The front end that gives the same rows, and the examples.</returns>
    public (FrontEnd FrontEnd, Example[] Training, Example[] HeldOut) Finish()
    {
        Example[] training = ExamplesOf(_training);
        int width = _unscaled.RowLength;
        double[] squares = new double[width];
        foreach (Example example in training)
        {
            ReadOnlySpan<float> row = example.Values.AsSpan(example.Offset + (_unscaled.Context * width), width);
            for (int k = 0; k < row.Length; k++)
                squares[k] += (double)row[k] * row[k];
        }

        // A column that never varies within an utterance says nothing of its states, and is left out.
        float ScaleOf(double sum, int column) =>
            _unscaled.Deviations[column % _unscaled.Dimension] > 0
            && (float)Math.Sqrt(training.Length / sum) is var scale && float.IsFinite(scale)
                ? scale
                : 0;
        float[] scales = [.. squares.Select(ScaleOf)];
        foreach (Chunk chunk in _training.Concat(_heldOut))
        {
            for (Span<float> rows = chunk.Rows; !rows.IsEmpty; rows = rows[width..])
                TensorPrimitives.Multiply(rows[..width], scales, rows[..width]);
        }

        return (_unscaled with { Scales = scales }, training, ExamplesOf(_heldOut));
    }

    private Example[] ExamplesOf(Chunk[] chunks)
    {
        var examples = new Example[chunks.Sum(chunk => chunk.ExampleCount)];
        int count = 0;
        foreach (Chunk chunk in chunks)
        {
            for (int frame = 0; frame < chunk.Labels.Length; frame++)
            {
                if (chunk.Labels[frame] is not FrameLabeller.Unused and int label)
                    examples[count++] = new Example(chunk.Rows, frame * _frameStep * _unscaled.RowLength, label);
            }
        }

        return examples;
    }
}
