using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>
/// Prepares features for the network: it subtracts the speaker's mean, appends deltas and scales each column. Rows
/// are written one after another, so a frame with its neighbours is one run of values and needs no splicing.
/// </summary>
/// <param name="Means">The mean of the training features.</param>
/// <param name="Deviations">Their <see cref="FeatureMoments.Deviations"/>, by which other features are told.</param>
/// <param name="Scales">The factor of each column of a row: the features, their deltas, and so on.</param>
/// <param name="Context">The frames on each side that are part of a frame's input.</param>
/// <param name="IsBySpeaker">Whether the means were those of speakers in training, and not of utterances.</param>
internal sealed record FrontEnd(float[] Means, float[] Deviations, float[] Scales, int Context, bool IsBySpeaker)
{
    /// <summary>
    /// A speaker's mean is taken as if there were so many more frames at the training mean. Otherwise nothing would
    /// be left of a speaker with one frame.
    /// </summary>
    private const double PriorFrames = 5;

    /// <summary>For each order, the weights of the frames around a frame, as in Kaldi's <c>add-deltas</c>.</summary>
    private static readonly float[][] DeltaWindows = MakeDeltaWindows();

    public int Dimension => Means.Length;

    public int RowLength => Scales.Length;

    public int DeltaOrder => (RowLength / Dimension) - 1;

    /// <summary>The values of one frame's input.</summary>
    public int InputLength => ((2 * Context) + 1) * RowLength;

    /// <summary>The values that <see cref="Apply"/> writes for so many frames.</summary>
    public int LengthFor(int frames) => checked((frames + (2 * Context)) * RowLength);

    /// <summary>The mean to subtract from the features of a speaker.</summary>
    public float[] MeanOf(FeatureMoments speaker)
    {
        double frames = speaker.Frames + PriorFrames;
        return [.. speaker.Sums.Select((sum, k) => (float)((sum + (PriorFrames * Means[k])) / frames))];
    }

    /// <summary>Writes the rows of some frames and of their context. The edge frames stand for those beyond.</summary>
    /// <param name="features">A whole utterance.</param>
    /// <param name="mean">From <see cref="MeanOf"/>.</param>
    /// <param name="firstFrame">The first frame whose input is wanted.</param>
    /// <param name="rows">Its length, from <see cref="LengthFor"/>, says how many are.</param>
    public void Apply(ReadOnlySpan<float> features, ReadOnlySpan<float> mean, int firstFrame, Span<float> rows)
    {
        int dimension = Dimension;
        int lastFrame = (features.Length / dimension) - 1;
        rows.Clear();
        for (int time = firstFrame - Context; !rows.IsEmpty; time++, rows = rows[RowLength..])
        {
            int frame = Math.Clamp(time, 0, lastFrame);
            for (int order = 0; order <= DeltaOrder; order++)
            {
                Span<float> part = rows.Slice(order * dimension, dimension);
                float[] window = DeltaWindows[order];
                for (int i = 0; i < window.Length; i++)
                {
                    int neighbour = Math.Clamp(frame + i - (window.Length / 2), 0, lastFrame);
                    AddWeighted(window[i], features.Slice(neighbour * dimension, dimension), mean, part);
                }
            }

            TensorPrimitives.Multiply(rows[..RowLength], Scales, rows[..RowLength]);
        }
    }

    /// <summary>Fails unless a network can take the frames.</summary>
    /// <exception cref="KlTreeException">A value is not finite. The caller adds the file and the key.</exception>
    public static void RequireFinite(UtteranceFrames frames)
    {
        // Far beyond any feature, and still far from overflow when it is squared.
        const float MaxMagnitude = 1e15f;
        if (Magnitudes.IndexOfAbove(frames.Values.Span, MaxMagnitude) is >= 0 and int index)
        {
            throw new KlTreeException(
                $"frame {index / frames.Dimension} has {frames.Values.Span[index]} in column "
                + $"{index % frames.Dimension}; compute these features again (digital silence needs dither or an "
                + "energy floor), or leave the utterance out");
        }
    }

    /// <exception cref="KlTreeException">The frames have another dimension. The caller adds the place.</exception>
    public void RequireDimension(int dimension)
    {
        if (dimension != Dimension)
        {
            throw new KlTreeException(
                $"expected features of dimension {Dimension}, as the network was trained on, found {dimension}; "
                + "give that kind of features, or train a network on these");
        }
    }

    /// <summary>Refuses features that have the right dimension, but vary on quite another scale.</summary>
    /// <exception cref="KlTreeException">They do. The caller adds the features' name.</exception>
    public void RequireLike(FeatureMoments features)
    {
        // Other speakers, languages and microphones stay well within this factor.
        const double MaxRatio = 2;
        const int MinFrames = 1000;

        double[] ratios =
        [
            .. features.Deviations().Zip(Deviations).Where(pair => pair.Second > 0)
                .Select(pair => (double)pair.First / pair.Second).Select(ratio => Math.Max(ratio, 1 / ratio)),
        ];
        int unlike = ratios.Count(ratio => ratio > MaxRatio);
        if (features.Frames >= MinFrames && 3 * unlike > ratios.Length)
        {
            throw new KlTreeException(
                $"{unlike} of {Dimension} columns vary over twice as much, or under half as much, as those that the "
                + "network was trained on, so these are other features; give that kind, or train a network on these");
        }
    }

    /// <summary>sum += weight · (x − mean).</summary>
    private static void AddWeighted(float weight, ReadOnlySpan<float> x, ReadOnlySpan<float> mean, Span<float> sum)
    {
        int k = 0;
        for (; k + Vector128<float>.Count <= sum.Length; k += Vector128<float>.Count)
        {
            Vector128<float> centred = Vector128.Create(x[k..]) - Vector128.Create(mean[k..]);
            (Vector128.Create<float>(sum[k..]) + (weight * centred)).CopyTo(sum[k..]);
        }

        for (; k < sum.Length; k++)
            sum[k] += weight * (x[k] - mean[k]);
    }

    /// <summary>Each order is the slope of the one before over five frames: Σⱼ j·x[t + j] / 10.</summary>
    private static float[][] MakeDeltaWindows()
    {
        List<float[]> windows = [[1]];
        while (windows.Count <= NetworkOptions.MaxDeltaOrder)
        {
            float[] next = new float[windows[^1].Length + 4];
            foreach ((int i, float weight) in windows[^1].Index())
            {
                for (int j = -2; j <= 2; j++)
                    next[i + j + 2] += weight * j / 10;
            }

            windows.Add(next);
        }

        return [.. windows];
    }
}
