using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Benchmarks;

/// <summary>The kernels that every frame passes through, each beside its scalar twin.</summary>
[CategoriesColumn]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class AccumulationBenchmarks
{
    private const int Frames = 256, Dimension = 128, Gaussians = 1024, Top = 100;

    private readonly float[] _frames = Seeded.Values(Frames * Dimension), _decoded = new float[Frames * Dimension];
    private readonly float[] _scores = Seeded.Values(Gaussians), _products = new float[Frames * Gaussians];
    private readonly double[] _row = new double[2 * Dimension + 1];
    private readonly int[] _places = new int[Top];
    private readonly PosteriorNormalizer _normalizer = new(InputKind.Logits);
    private readonly PackedMatrix _matrix = new(Dimension, Gaussians);
    private readonly MatrixLayout _layout = new(MatrixEncoding.ColumnBytes, Frames, Dimension) { Range = 1 };
    private readonly byte[] _compressed = Seeded.Bytes(Dimension * (Frames + ColumnScale.Bytes));

    private ReadOnlySpan<float> FirstFrame => _frames.AsSpan(0, Dimension);

    private Span<double> Logs => _row.AsSpan(0, Dimension);

    private Span<double> Posteriors => _row.AsSpan(Dimension, Dimension);

    [Benchmark(Baseline = true), BenchmarkCategory("decompress")]
    public void DecompressScalar() => new ColumnBytes(_layout, _compressed).DecodeScalar(0, 0, Dimension, _decoded);

    [Benchmark, BenchmarkCategory("decompress")]
    public void Decompress() => new ColumnBytes(_layout, _compressed).Decode(0, 0, Dimension, _decoded);

    [Benchmark(Baseline = true), BenchmarkCategory("features")]
    public void SumFeaturesScalar() => FeatureAccumulator.AddFramesScalar(_frames, _row);

    [Benchmark, BenchmarkCategory("features")]
    public void SumFeatures() => FeatureAccumulator.AddFrames(_frames, _row);

    [Benchmark(Baseline = true), BenchmarkCategory("softmax")]
    public void NormalizeScalar() => _normalizer.NormalizeScalar(FirstFrame, Logs, Posteriors);

    [Benchmark, BenchmarkCategory("softmax")]
    public void Normalize() => _normalizer.Normalize(FirstFrame, 0, Logs, Posteriors);

    [Benchmark(Baseline = true), BenchmarkCategory("codebook")]
    public void MultiplyScalar() => _matrix.MultiplyScalar(_frames, _products);

    [Benchmark, BenchmarkCategory("codebook")]
    public void Multiply() => _matrix.Multiply(_frames, _products);

    [Benchmark(Baseline = true), BenchmarkCategory("top")]
    public int[] FindLargestScalar() => LargestScores.FindScalar(_scores, Top);

    [Benchmark, BenchmarkCategory("top")]
    public void FindLargest() => LargestScores.Find(_scores, _places);
}
