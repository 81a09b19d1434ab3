using System.Diagnostics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>What kind of values some frames appear to hold, regardless of what the options state.</summary>
internal enum ValueShape
{
    Unclear,
    Posteriors,
    LogPosteriors,

    /// <summary>Not normalised, with columns that vary about equally: logits, or whitened features.</summary>
    EvenScales,

    /// <summary>Not normalised, with columns that differ widely in scale, as cepstra and their deltas do.</summary>
    UnevenScales,
}

/// <summary>Tells posteriors, their logarithms and features apart, by frames or by their Gaussian statistics.</summary>
internal sealed class ValueProfile(int dimension)
{
    /// <summary>
    /// The factor by which a row's sum may differ from 1. Compressed rows sum to anything from 0.85 to 1.2, so only
    /// most rows, and not all, need to be within it.
    /// </summary>
    private const double SumTolerance = 1.3;

    /// <summary>
    /// Later rows only add to the variances, since classifying a row costs an exponential for each value.
    /// </summary>
    private const int MaxRowsClassified = 200;

    private const int MinFramesForScales = 30, MinRowsToCompare = 20, MinDimensionToCompare = 10;

    /// <summary>Bounds on <see cref="RatioOfScales"/>. Cepstra vary ten times as much as their second deltas.</summary>
    private const double MaxEvenRatio = 2.5, MinUnevenRatio = 5;

    private readonly double[] _row = new double[dimension];
    private readonly double[] _sums = new double[dimension];
    private readonly double[] _squares = new double[dimension];
    private double _frames;
    private int _rows;
    private int _rowsOfPosteriors;
    private int _rowsOfLogPosteriors;
    private double _largestSumOfExponentials;

    public bool HasSeenEnough => _rows >= MaxRowsClassified;

    public bool LooksLikePosteriors => 2 * _rowsOfPosteriors > _rows;

    public bool LooksLikeLogPosteriors => 10 * _rowsOfLogPosteriors >= 9 * _rows && _largestSumOfExponentials > 0.25;

    public bool HasUnevenScales => RatioOfScales() > MinUnevenRatio;

    /// <summary>
    /// The kind of values, or <see cref="ValueShape.Unclear"/> unless it is certain enough to reject input.
    /// </summary>
    public ValueShape Shape
    {
        get
        {
            if (_rows < MinRowsToCompare || dimension < MinDimensionToCompare)
                return ValueShape.Unclear;
            if (LooksLikePosteriors)
                return ValueShape.Posteriors;
            if (LooksLikeLogPosteriors)
                return ValueShape.LogPosteriors;
            if (10 * (_rowsOfPosteriors + _rowsOfLogPosteriors) > _rows)
                return ValueShape.Unclear;

            return RatioOfScales() switch
            {
                > MinUnevenRatio => ValueShape.UnevenScales,
                < MaxEvenRatio => ValueShape.EvenScales,
                _ => ValueShape.Unclear,
            };
        }
    }

    public static ValueProfile OfFrames(ReadOnlySpan<float> values, int dimension)
    {
        var profile = new ValueProfile(dimension);
        profile.AddFrames(values);
        return profile;
    }

    /// <summary>Completes the words "the frames hold …".</summary>
    public static string Describe(ValueShape shape) => shape switch
    {
        ValueShape.Posteriors => "posteriors",
        ValueShape.LogPosteriors => "log-posteriors",
        ValueShape.EvenScales => "logits or whitened features",
        ValueShape.UnevenScales => "acoustic features",
        ValueShape.Unclear => "values of an unknown kind",
        _ => throw new UnreachableException(),
    };

    /// <summary>Takes frames that lie end to end.</summary>
    public void AddFrames(ReadOnlySpan<float> values)
    {
        for (; !values.IsEmpty; values = values[dimension..])
        {
            for (int k = 0; k < dimension; k++)
            {
                _row[k] = values[k];
                _sums[k] += _row[k];
                _squares[k] += _row[k] * _row[k];
            }

            _frames++;
            ClassifyRow(minSumOfExponentials: 1 / SumTolerance);
        }
    }

    /// <summary>Takes the Gaussian statistics of one context: Σ x and Σ x².</summary>
    public void AddSums(SumsView sums)
    {
        if (sums.Frames <= 0)
            return;

        for (int k = 0; k < dimension; k++)
        {
            _row[k] = sums.First[k] / sums.Frames;
            _sums[k] += sums.First[k];
            _squares[k] += sums.Second[k];
        }

        _frames += sums.Frames;

        // The mean of log-posteriors gives geometric means, which sum to less than 1.
        ClassifyRow(minSumOfExponentials: 0);
    }

    private void ClassifyRow(double minSumOfExponentials)
    {
        if (HasSeenEnough)
            return;

        double sum = 0, sumOfExponentials = 0, min = 0;
        foreach (double value in _row)
        {
            sum += value;
            sumOfExponentials += Math.Exp(value);
            min = Math.Min(min, value);
        }

        _rows++;
        if (sum is > 1 / SumTolerance and < SumTolerance && min >= PosteriorNormalizer.MinPosterior)
            _rowsOfPosteriors++;
        if (sumOfExponentials > minSumOfExponentials && sumOfExponentials < SumTolerance)
        {
            _rowsOfLogPosteriors++;
            _largestSumOfExponentials = Math.Max(_largestSumOfExponentials, sumOfExponentials);
        }
    }

    /// <summary>
    /// The upper quartile of the columns' standard deviations divided by the lower quartile; NaN for too few frames.
    /// </summary>
    private double RatioOfScales()
    {
        if (_frames < MinFramesForScales)
            return double.NaN;

        double[] deviations = new double[dimension];
        for (int k = 0; k < dimension; k++)
            deviations[k] = Math.Sqrt(Math.Max(0, _squares[k] - (_sums[k] * _sums[k] / _frames)));
        Array.Sort(deviations);
        return deviations[3 * dimension / 4] / deviations[dimension / 4];
    }
}
