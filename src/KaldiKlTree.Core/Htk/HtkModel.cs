namespace KaldiKlTree.Core.Htk;

/// <summary>The mean and variance, in each dimension, of a distribution.</summary>
internal sealed record Gaussian(double[] Mean, double[] Variance)
{
    /// <summary>
    /// The moments of a mixture: m = Σ w·mᵢ and v = Σ w·(vᵢ + (mᵢ − m)²), with weights that sum to 1.
    /// </summary>
    public static Gaussian Pool(IReadOnlyList<(float Weight, Gaussian Gaussian)> components)
    {
        double total = components.Sum(component => (double)component.Weight);
        double[] mean = [.. components[0].Gaussian.Mean.Select((_, d) => Average(part => part.Mean[d]))];
        return new(mean, [.. mean.Select((m, d) => Average(part => part.Variance[d] + Math.Pow(part.Mean[d] - m, 2)))]);

        double Average(Func<Gaussian, double> value) => components.Sum(c => c.Weight * value(c.Gaussian)) / total;
    }

    /// <summary>The streams side by side.</summary>
    public static Gaussian Join(Gaussian[] streams) => streams is [var only]
        ? only
        : new([.. streams.SelectMany(stream => stream.Mean)], [.. streams.SelectMany(stream => stream.Variance)]);
}

/// <summary>An emitting state. Models that share a state hold the same instance.</summary>
internal sealed class HtkState(Gaussian distribution, string? macro)
{
    /// <summary>Over all streams and mixture components.</summary>
    public Gaussian Distribution { get; } = distribution;

    /// <summary>The name of its <c>~s</c> macro, if it is one.</summary>
    public string? Macro { get; } = macro;
}

/// <summary>A <c>~h</c> macro.</summary>
/// <param name="Name">Its physical name.</param>
/// <param name="States">The emitting states.</param>
/// <param name="Transitions">
/// Probabilities as <c>[from][to]</c>, with the entry state first and the exit state last.
/// </param>
internal sealed record HtkModel(string Name, HtkState[] States, float[][] Transitions);

/// <summary>The models of a macro file, in its order.</summary>
internal sealed record HtkModelSet(string File, IReadOnlyList<HtkModel> Models);

/// <summary>A line of HERest's statistics file: the frames that each emitting state of a model received.</summary>
internal sealed record HtkOccupancy(string Model, double[] Frames, string Place);
