using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Benchmarks;

/// <summary>One evaluation of each criterion, beside its scalar twin.</summary>
[CategoriesColumn]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class CriterionBenchmarks
{
    private const int Features = 40, Classes = 128, Frames = 100;

    private static readonly StatisticsLayout Posteriors = new(StatisticsKind.Posterior, Classes);

    private static readonly StatisticsLayout Covariances =
        new(StatisticsKind.FullGaussian, Features) { VarianceFloor = 0.01 };

    private readonly GaussianCriterion _gaussian = new(new(StatisticsKind.Gaussian, Features) { VarianceFloor = 0.01 });
    private readonly FullGaussianCriterion _fullGaussian = new(Covariances);
    private readonly KlCriterion _kl = new(Posteriors);
    private readonly EntropyCriterion _entropy = new(Posteriors);
    private readonly SymmetricKlCriterion _symmetric = new(Posteriors);
    private readonly GaussianOverlaps _overlaps = new(Seeded.Codebook(1 + Lanes.Count, Features));
    private readonly Vector512<double>[] _panel;
    private readonly double[] _featureSums = Seeded.FeatureSums(Frames, Features);
    private readonly double[] _covarianceSums = Seeded.CovarianceSums(Frames, Covariances);
    private readonly double[] _posteriorSums = Seeded.PosteriorSums(Frames, Classes);

    public CriterionBenchmarks()
    {
        _panel = new Vector512<double>[_overlaps.PanelLength];
        _overlaps.FillPanel([.. Enumerable.Range(1, Lanes.Count)], _panel);
    }

    [Benchmark(Baseline = true), BenchmarkCategory("gaussian")]
    public double GaussianScalar() => _gaussian.Scalar(_featureSums);

    [Benchmark, BenchmarkCategory("gaussian")]
    public double Gaussian() => _gaussian.Cost(_featureSums);

    [Benchmark, BenchmarkCategory("gaussian")]
    public double GaussianAsKaldi() => _gaussian.KaldiCost(_featureSums);

    [Benchmark, BenchmarkCategory("full-gaussian")]
    public double FullGaussian() => _fullGaussian.Cost(_covarianceSums);

    [Benchmark(Baseline = true), BenchmarkCategory("kl")]
    public double KlScalar() => _kl.Scalar(_posteriorSums);

    [Benchmark, BenchmarkCategory("kl")]
    public double Kl() => _kl.Cost(_posteriorSums);

    [Benchmark(Baseline = true), BenchmarkCategory("entropy")]
    public double EntropyScalar() => _entropy.Scalar(_posteriorSums);

    [Benchmark, BenchmarkCategory("entropy")]
    public double Entropy() => _entropy.Cost(_posteriorSums);

    [Benchmark(Baseline = true), BenchmarkCategory("symmetric-kl")]
    public double SymmetricKlScalar() => _symmetric.Scalar(_posteriorSums);

    [Benchmark, BenchmarkCategory("symmetric-kl")]
    public double SymmetricKl() => _symmetric.Cost(_posteriorSums);

    [Benchmark(Baseline = true), BenchmarkCategory("overlap")]
    public double OverlapScalar() => _overlaps.Scalar(0, 1);

    [Benchmark(OperationsPerInvoke = Lanes.Count), BenchmarkCategory("overlap")]
    public double Overlap() => Lanes.Sum(_overlaps.With(0, _panel));
}
