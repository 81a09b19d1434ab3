using System.Diagnostics;
using System.Numerics.Tensors;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>
/// A model's costs as dot products. With weights a of KL(y‖z) and b of KL(z‖y), and a frame's row [log z][z], <c>cost =
/// a·Σ y log y + b·Σ z log z − [a·y][b·log y] · row</c>: a term for the state, a term for the frame, and a dot product.
/// If a or b is 0, that half of the dot product is skipped.
/// </summary>
internal sealed class StateCosts
{
    private readonly double _reverseWeight;
    private readonly double[] _stateTerms;
    private readonly double[] _weights;

    public StateCosts(KlHmmModel model)
    {
        int k = model.ClassCount;
        (_reverseWeight, Terms) = model.Cost switch
        {
            KlHmmCost.Kl => (0.0, 0..k),
            KlHmmCost.ReverseKl => (1.0, k..(2 * k)),
            KlHmmCost.SymmetricKl => (0.5, 0..(2 * k)),
            _ => throw new UnreachableException(),
        };
        TermCount = Terms.End.Value - Terms.Start.Value;
        _stateTerms = new double[model.PdfCount];
        _weights = new double[model.PdfCount * TermCount];

        Span<double> both = new double[2 * k], forward = both[..k], reverse = both[k..];
        for (int pdf = 0; pdf < model.PdfCount; pdf++)
        {
            TensorPrimitives.Multiply(model.DistributionOf(pdf), 1 - _reverseWeight, forward);
            TensorPrimitives.Log(model.DistributionOf(pdf), reverse);
            _stateTerms[pdf] = TensorPrimitives.Dot<double>(forward, reverse);
            TensorPrimitives.Multiply(reverse, _reverseWeight, reverse);
            both[Terms].CopyTo(_weights.AsSpan(pdf * TermCount));
        }
    }

    /// <summary>The part of a row that the weights multiply.</summary>
    public Range Terms { get; }

    public int TermCount { get; }

    public ReadOnlySpan<double> WeightsOf(int pdf) => _weights.AsSpan(pdf * TermCount, TermCount);

    public double StateTerm(int pdf) => _stateTerms[pdf];

    /// <summary>The frames' own term, given their Σ z log z. It is the same in every state.</summary>
    public double FrameTerm(double negativeEntropy) => _reverseWeight * negativeEntropy;

    /// <summary>The cost, less the frames' own term, of one frame's row or of the sum of several.</summary>
    public double RelativeCost(int pdf, ReadOnlySpan<double> row, double frames = 1) =>
        frames * _stateTerms[pdf] - TensorPrimitives.Dot(WeightsOf(pdf), row[Terms]);
}
