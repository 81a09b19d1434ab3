using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>The sums of some utterances' features: a speaker's, or a whole corpus's.</summary>
internal sealed class FeatureMoments(int dimension)
{
    public long Frames { get; private set; }

    /// <summary>Σ x.</summary>
    public double[] Sums { get; } = new double[dimension];

    /// <summary>Σ (x − the mean of its utterance)², which needs no knowledge of speakers.</summary>
    private double[] Scatter { get; } = new double[dimension];

    /// <param name="frames">One utterance of at least one frame, end to end.</param>
    /// <param name="dimension">Values in a frame.</param>
    public static FeatureMoments OfUtterance(ReadOnlySpan<float> frames, int dimension)
    {
        var moments = new FeatureMoments(dimension) { Frames = frames.Length / dimension };
        double[] sums = moments.Sums, scatter = moments.Scatter;

        // Values are measured from the first frame, so that a constant column has no scatter at all.
        for (ReadOnlySpan<float> rest = frames; !rest.IsEmpty; rest = rest[dimension..])
        {
            for (int k = 0; k < sums.Length; k++)
            {
                double offset = (double)rest[k] - frames[k];
                sums[k] += offset;
                scatter[k] += offset * offset;
            }
        }

        for (int k = 0; k < dimension; k++)
        {
            scatter[k] = Math.Max(0, scatter[k] - (sums[k] * sums[k] / moments.Frames));
            sums[k] += (double)frames[k] * moments.Frames;
        }

        return moments;
    }

    /// <summary>Restores the part that a speaker's mean needs.</summary>
    public static FeatureMoments OfSums(long frames, ReadOnlySpan<double> sums)
    {
        var moments = new FeatureMoments(sums.Length) { Frames = frames };
        sums.CopyTo(moments.Sums);
        return moments;
    }

    public void Add(FeatureMoments other)
    {
        Frames += other.Frames;
        Rows.Add(Sums, other.Sums, Sums);
        Rows.Add(Scatter, other.Scatter, Scatter);
    }

    public float[] Means() => [.. Sums.Select(sum => (float)(sum / Frames))];

    /// <summary>The standard deviation of each column within an utterance.</summary>
    public float[] Deviations() => [.. Scatter.Select(scatter => (float)Math.Sqrt(scatter / Frames))];
}
