using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>For each pdf, the row [Σ log z][Σ z][N] of the frames aligned to it: all that estimation needs.</summary>
internal sealed class StateSums(TransitionModel transitions, int classes)
{
    private readonly GroupSums _sums =
        new(new StatisticsLayout(StatisticsKind.Posterior, classes), transitions.PdfCount);
    private double _negativeEntropy;

    public long Frames { get; private set; }

    public void Add(ReadOnlySpan<int> alignment, FrameRows frames)
    {
        for (int t = 0; t < alignment.Length; t++)
        {
            Span<double> sum = _sums.Extend(transitions[alignment[t]].Pdf, contexts: 0);
            Rows.Add(sum[..^1], frames[t], sum[..^1]);
            sum[^1]++;
            _negativeEntropy += frames.NegativeEntropy(t);
        }

        Frames += alignment.Length;
    }

    /// <summary>
    /// The model of least cost for these frames. A pdf with none borrows those of the same pdf class of its phones;
    /// failing that, all frames of its phones; and failing that, all frames.
    /// </summary>
    public KlHmmModel Estimate(KlHmmCost cost)
    {
        TransitionInfo[] uses = [.. transitions.Transitions.DistinctBy(use => (use.Phone, use.PdfClass, use.Pdf))];
        ILookup<int, TransitionInfo> usesOfPdf = uses.ToLookup(use => use.Pdf);
        var pdfsOfClass = uses.ToLookup(use => (use.Phone, use.PdfClass), use => use.Pdf);
        var pdfsOfPhone = uses.ToLookup(use => use.Phone, use => use.Pdf);
        double[] all = Pool(Enumerable.Range(0, _sums.Count)) ?? throw new InvalidOperationException("No frames.");

        double[] distributions = new double[checked(_sums.Count * classes)];
        for (int pdf = 0; pdf < _sums.Count; pdf++)
        {
            ReadOnlySpan<double> sum = _sums[pdf]
                ?? Pool(usesOfPdf[pdf].SelectMany(use => pdfsOfClass[(use.Phone, use.PdfClass)]))
                ?? Pool(usesOfPdf[pdf].SelectMany(use => pdfsOfPhone[use.Phone]))
                ?? all;
            Span<double> y = distributions.AsSpan(pdf * classes, classes);
            Centroids.Of((CriterionKind)cost, sum[..classes], sum[classes..^1], sum[^1], y);
        }

        return new KlHmmModel(cost, [.. Enumerable.Range(0, _sums.Count).Select(_sums.FramesIn)], distributions);
    }

    /// <summary>The cost of all the frames, each in the state that it is aligned to.</summary>
    public double CostUnder(StateCosts costs) => costs.FrameTerm(_negativeEntropy)
        + Enumerable.Range(0, _sums.Count)
            .Sum(pdf => _sums[pdf] is { } sum ? costs.RelativeCost(pdf, sum, sum[^1]) : 0);

    private double[]? Pool(IEnumerable<int> pdfs)
    {
        double[]? pooled = null;
        foreach (double[] sum in pdfs.Distinct().Select(pdf => _sums[pdf]).OfType<double[]>())
        {
            pooled ??= new double[sum.Length];
            Rows.Add(sum, pooled, pooled);
        }

        return pooled;
    }
}
