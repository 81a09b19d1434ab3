using System.Numerics.Tensors;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>Runs a network over utterances. It has buffers, so each thread needs its own.</summary>
/// <param name="network">The network.</param>
/// <param name="frameStep">It is run on the frames 0, step, 2·step and so on, as a chain model needs.</param>
internal sealed class NetworkEvaluator(AuxiliaryNetwork network, int frameStep)
{
    /// <summary>Frames that go through the layers together, whatever the length of the utterance.</summary>
    private const int BlockFrames = 20 * MatrixProduct.TileRows;

    private readonly FrontEnd _frontEnd = network.FrontEnd;
    private readonly ForwardPass _forward = new(network.Layers, BlockFrames);
    private readonly Softmax _softmax = new(network.ClassCount);
    private float[] _rows = [];

    /// <summary>The frames of output for so many frames of features.</summary>
    public static int OutputFrames(int frames, int frameStep) => (frames + frameStep - 1) / frameStep;

    /// <summary>Computes log-posteriors.</summary>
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
        int classes = network.ClassCount;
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
                if (!_softmax.TryCompute(_forward.Logits, row))
                    throw new KlTreeException($"the network overflows near frame {(first + row) * frameStep}");
                TensorPrimitives.ConvertTruncating<double, float>(
                    _softmax.LogPosteriors, output.AsSpan((first + row) * classes, classes));
            }
        }

        return output.AsMemory(0, frames * classes);
    }

    private MatrixView InputOf(ReadOnlySpan<float> features, float[] mean, int first, int count)
    {
        int length = _frontEnd.LengthFor(((count - 1) * frameStep) + 1);
        if (_rows.Length < length)
            _rows = new float[length];
        _frontEnd.Apply(features, mean, first * frameStep, _rows.AsSpan(0, length));
        return MatrixView.OfRows(_rows, count, _frontEnd.InputLength, frameStep * _frontEnd.RowLength);
    }
}
