using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// The log-likelihoods of a codebook's Gaussians, less a constant, as one matrix product in single precision: log wⱼ −
/// ½ Σₖ (log σⱼₖ² + μⱼₖ²/σⱼₖ²) + Σₖ (xₖ μⱼₖ/σⱼₖ² − ½ xₖ²/σⱼₖ²) is the row [x][x²][1] times a column for j. The average
/// of the codebook's means is subtracted from features and means; otherwise those terms would be large and cancel.
/// Immutable.
/// </summary>
internal sealed class CodebookScorer
{
    /// <summary>Replaces log 0 for a Gaussian of weight 0. It is finite, yet lower than any real score.</summary>
    private const float NoWeight = -1e30f;

    private readonly Codebook _codebook;
    private readonly float[] _centre;
    private readonly PackedMatrix _columns;

    public CodebookScorer(Codebook codebook)
    {
        _codebook = codebook;
        int dimension = codebook.Dimension;
        _centre = [.. Enumerable.Range(0, dimension)
            .Select(k => (float)Enumerable.Range(0, codebook.Count).Average(j => Mean(j, k)))];
        _columns = new PackedMatrix(TermCount, codebook.Count);
        for (int j = 0; j < codebook.Count; j++)
        {
            double constant = Math.Log(codebook.Weights[j]);
            for (int k = 0; k < dimension; k++)
            {
                double precision = Precision(j, k), mean = Mean(j, k) - _centre[k];
                _columns[k, j] = (float)(mean * precision);
                _columns[dimension + k, j] = (float)(-0.5 * precision);
                constant += 0.5 * (Math.Log(precision) - (mean * mean * precision));
            }

            _columns[2 * dimension, j] = Math.Max((float)constant, NoWeight);
        }
    }

    /// <summary>The length of a frame's row of terms.</summary>
    public int TermCount => (2 * _codebook.Dimension) + 1;

    /// <param name="frames">Features, end to end.</param>
    /// <param name="terms">Room for <see cref="TermCount"/> values a frame.</param>
    /// <param name="scores">For each frame, a score for each Gaussian.</param>
    public void Score(ReadOnlySpan<float> frames, Span<float> terms, Span<float> scores)
    {
        int dimension = _codebook.Dimension, count = frames.Length / dimension;
        for (int frame = 0; frame < count; frame++)
        {
            Span<float> row = terms.Slice(frame * TermCount, TermCount);
            for (int k = 0; k < dimension; k++)
            {
                row[k] = frames[(frame * dimension) + k] - _centre[k];
                row[dimension + k] = row[k] * row[k];
            }

            row[^1] = 1;
        }

        _columns.Multiply(terms[..(count * TermCount)], scores);
    }

    /// <summary>The scalar equivalent of <see cref="Score"/>, for one frame and one Gaussian.</summary>
    public double ScoreScalar(ReadOnlySpan<float> frame, int gaussian)
    {
        double score = Math.Log(_codebook.Weights[gaussian]);
        for (int k = 0; k < frame.Length; k++)
        {
            double precision = Precision(gaussian, k), distance = frame[k] - Mean(gaussian, k);
            score += 0.5 * (Math.Log(precision) - (distance * distance * precision));
        }

        return score;
    }

    private double Precision(int gaussian, int k) => _codebook.InverseVariances[(gaussian * _codebook.Dimension) + k];

    private double Mean(int gaussian, int k) =>
        _codebook.MeansOverVariances[(gaussian * _codebook.Dimension) + k] / Precision(gaussian, k);
}
