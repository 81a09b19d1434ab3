using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Htk;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Collects each state's Gaussians as HTK uses them, while the files of a model set are read.</summary>
internal sealed class StateMixtures
{
    /// <summary>Well above the rounding of a <c>GCONST</c> that HTK summed in floats and printed.</summary>
    private const double GConstTolerance = 0.01;

    /// <summary>Kaldi keeps 1/σ² and μ²/σ² as floats, so they must stay below this.</summary>
    private const double MaxParameter = 1e36;

    private readonly Dictionary<HtkState, DiagonalGmm> _mixtures = [];
    private int _staleCount;
    private string? _firstStale;

    public IReadOnlyDictionary<HtkState, DiagonalGmm> Mixtures => _mixtures;

    /// <summary>The warning about constants that do not follow from their variances; null if all do.</summary>
    public string? StaleConstants => _firstStale is null
        ? null
        : $"{_firstStale}: the <GCONST> does not follow from the variances (Gaussians like this: {_staleCount}); HVite "
            + "uses it but Kaldi computes its own, so remove the <GCONST> lines to get equal likelihoods";

    /// <param name="scanner">Stands at the end of the state.</param>
    /// <param name="state">The state.</param>
    /// <param name="components">Its only stream.</param>
    /// <param name="declaredCount">What <c>NUMMIXES</c> says. If it is 1, HTK ignores the weight.</param>
    public void Add(
        ModelSetScanner scanner,
        HtkState state,
        List<(float Weight, MixtureComponent Gaussian)> components,
        int declaredCount)
    {
        double total = components.Sum(component => component.Weight);
        if (Math.Abs(total - 1) > HtkGmmSet.SumTolerance)
            throw scanner.Error($"the weights of a mixture sum to {total:G4}; make them sum to 1, as HTK demands");

        List<(float Weight, MixtureComponent Gaussian)> used = declaredCount == 1
            ? [(1, components[0].Gaussian)]
            : components.FindAll(component => component.Weight > HtkGmmSet.MinWeight);
        foreach ((_, MixtureComponent gaussian) in used)
            Check(scanner, gaussian);
        _mixtures.Add(state, Join(used));
    }

    /// <summary>
    /// The matrices are pinned, which keeps them out of the young generation. If a large model passed through it, the
    /// garbage collector would enlarge it again and again.
    /// </summary>
    private static DiagonalGmm Join(List<(float Weight, MixtureComponent Gaussian)> components)
    {
        int size = components.Count * components[0].Gaussian.Mean.Length;
        var gmm = new DiagonalGmm(
            [.. components.Select(component => component.Weight)],
            GC.AllocateArray<float>(size, pinned: true),
            GC.AllocateArray<float>(size, pinned: true));
        for (int i = 0; i < components.Count; i++)
        {
            components[i].Gaussian.Mean.CopyTo(gmm.MeanOf(i));
            components[i].Gaussian.Variance.CopyTo(gmm.VarianceOf(i));
        }

        return gmm;
    }

    private void Check(ModelSetScanner scanner, MixtureComponent gaussian)
    {
        (float[] mean, float[] variance, float? constant) = gaussian;
        for (int d = 0; d < mean.Length; d++)
        {
            if (1 + ((double)mean[d] * mean[d]) > MaxParameter * variance[d])
            {
                throw scanner.Error(
                    $"the variance {variance[d]} with the mean {mean[d]} overflows Kaldi's 32-bit numbers; train the "
                    + "models with a variance floor");
            }
        }

        if (constant is { } given && Math.Abs(given - DiagonalGmm.LogNormalizer(variance)) > GConstTolerance)
        {
            _firstStale ??= $"{scanner.Name}: key '{scanner.Key}'";
            _staleCount++;
        }
    }
}
