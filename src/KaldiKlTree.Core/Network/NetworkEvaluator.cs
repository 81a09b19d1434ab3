using System.Diagnostics;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>Runs a network over utterances. It has buffers, so each thread needs its own.</summary>
/// <param name="network">The network.</param>
/// <param name="frameStep">It is run on the frames 0, step, 2·step and so on, as a chain model needs.</param>
/// <param name="scores">What it gives.</param>
internal sealed class NetworkEvaluator(AuxiliaryNetwork network, int frameStep, NetworkScores scores)
{
    /// <summary>Frames that go through the layers together, whatever the length of the utterance.</summary>
    private const int BlockFrames = 20 * MatrixProduct.TileRows;

    private readonly FrontEnd _frontEnd = network.FrontEnd;
    private readonly ForwardPass _forward = new(network.Layers, BlockFrames);
    private readonly OutputLayer _output = new(network.Outputs.Classes);
    private readonly float[] _offsets = OffsetsOf(network, scores);
    private float[] _rows = [];

    /// <summary>The frames of output for so many frames of features.</summary>
    public static int OutputFrames(int frames, int frameStep) => (frames + frameStep - 1) / frameStep;

    /// <summary>Computes the scores of each frame.</summary>
    /// <param name="features">One utterance.</param>
    /// <param name="speaker">The sums of its speaker; null to go by the utterance alone.</param>
    /// <param name="output">A buffer for the result, which is replaced if it is too short.</param>
    /// <exception cref="KlTreeException">The features are not usable. The caller adds the file and the key.</exception>
    public Memory<float> Compute(UtteranceFrames features, FeatureMoments? speaker, ref float[] output)
    {
        ReadOnlySpan<float> values = features.Values.Span;
        if (values.IsEmpty)
            return Memory<float>.Empty;
        if (frameStep > NetworkOptions.MaxFrameStep)
        {
            throw new KlTreeException(
                $"expected a {Setting.SubsamplingFactor.Name} of at most {NetworkOptions.MaxFrameStep} for a network, "
                + $"found {frameStep}");
        }

        _frontEnd.RequireDimension(features.Dimension);
        FrontEnd.RequireFinite(features);
        float[] mean = _frontEnd.MeanOf(speaker ?? FeatureMoments.OfUtterance(values, features.Dimension));
        int frames = OutputFrames(values.Length / features.Dimension, frameStep);
        int classes = _offsets.Length;
        if ((long)frames * classes > Limits.MatrixValues)
            throw new KlTreeException($"{frames} frames give too many posteriors for one matrix; cut the utterance up");
        if (output.Length < frames * classes)
            output = new float[frames * classes];

        for (int first = 0; first < frames; first += BlockFrames)
        {
            int count = Math.Min(BlockFrames, frames - first);
            _forward.Run(InputOf(values, mean, first, count), 0..count);
            for (int row = 0; row < count; row++)
            {
                if (!_output.TryGetScores(_forward.Logits, row, _offsets, output.AsSpan((first + row) * classes)))
                    throw new KlTreeException($"the network overflows near frame {(first + row) * frameStep}");
            }
        }

        return output.AsMemory(0, frames * classes);
    }

    /// <summary>What is added to each log-posterior to give its score.</summary>
    private static float[] OffsetsOf(AuxiliaryNetwork network, NetworkScores scores) => scores switch
    {
        NetworkScores.Posteriors => new float[network.Outputs.Classes],
        NetworkScores.Likelihoods => [.. network.Priors.Select(prior => (float)-VectorMath.Log(prior))],
        _ => throw new UnreachableException(),
    };

    private MatrixView InputOf(ReadOnlySpan<float> features, float[] mean, int first, int count)
    {
        int length = _frontEnd.LengthFor(((count - 1) * frameStep) + 1);
        if (_rows.Length < length)
            _rows = new float[length];
        _frontEnd.Apply(features, mean, first * frameStep, _rows.AsSpan(0, length));
        return MatrixView.OfRows(_rows, count, _frontEnd.InputLength, frameStep * _frontEnd.RowLength);
    }
}
