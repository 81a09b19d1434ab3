using System.Numerics.Tensors;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Criteria;

/// <summary>The gain of <see cref="OverlapScorer"/>, after two bounds that most splits fail.</summary>
/// <remarks>
/// No term of λ₁ᵀOλ₂ is negative, so any part of that sum bounds the gain. The first part tried is the diagonal: the
/// Gaussians that both children keep. The second is a square of the heaviest Gaussians, which grows row by row.
/// </remarks>
internal sealed class SparseOverlapScorer : ISparseScorer
{
    /// <summary>Bounds the effect of rounding the weights to single precision.</summary>
    private const double RelativeError = 1e-6;

    private readonly OverlapScorer _scorer;
    private readonly int[] _classes;
    private readonly double[] _parent, _no;
    private readonly Mixture _yesMixture, _noMixture;
    private int _count;
    private double _frames;

    public SparseOverlapScorer(GaussianOverlaps overlaps, StatisticsLayout layout)
    {
        _scorer = new OverlapScorer(overlaps, layout);
        _classes = new int[layout.Dimension];
        _parent = new double[layout.Dimension];
        _no = new double[layout.Dimension];
        _yesMixture = new Mixture(layout);
        _noMixture = new Mixture(layout);
    }

    public void SetParent(ReadOnlySpan<int> classes, ReadOnlySpan<double> weights, Amount amount)
    {
        _count = classes.Length;
        _frames = amount.Frames;
        classes.CopyTo(_classes);
        weights[.._count].CopyTo(_parent);
    }

    public double MaxGain(Amount yes) => Math.Sqrt(yes.Frames * (_frames - yes.Frames)) / OverlapScorer.MinOverlap;

    public Score? Of(ReadOnlySpan<double> yes, Amount amount, double gainToBeat)
    {
        double noFrames = _frames - amount.Frames;
        Span<double> no = _no.AsSpan(0, _count);
        Rows.Subtract(_parent, yes, no);
        if (gainToBeat > 0)
        {
            _yesMixture.Set(yes[.._count], amount.Frames);
            _noMixture.Set(no, noFrames);
            double mass = _yesMixture.Mass * _noMixture.Mass * (1 + RelativeError);
            if (OverlapExceeds(Math.Sqrt(amount.Frames * noFrames) * mass / gainToBeat))
                return null;
        }

        return _scorer.Of(_classes.AsSpan(0, _count), yes, amount.Frames, no, noFrames);
    }

    private bool OverlapExceeds(double limit)
    {
        if (_yesMixture.Dot(_noMixture) > limit)
            return true;

        OverlapCache cache = _scorer.Cache;
        cache.MakeRoom();
        ReadOnlySpan<Component> yes = _yesMixture.HeaviestFirst(cache, _classes);
        ReadOnlySpan<Component> no = _noMixture.HeaviestFirst(cache, _classes);
        double sum = 0;
        for (int i = 0; i < Math.Max(yes.Length, no.Length) && !(sum > limit); i++)
        {
            if (i < yes.Length)
                sum += yes[i].Weight * cache.OverlapWith(yes[i].Slot, no[..Math.Min(i + 1, no.Length)]);
            if (i < no.Length)
                sum += no[i].Weight * cache.OverlapWith(no[i].Slot, yes[..Math.Min(i, yes.Length)]);
        }

        return sum > limit;
    }

    /// <summary>The weights that a child is sure to keep, as far as single precision can tell.</summary>
    private sealed class Mixture(StatisticsLayout layout)
    {
        private readonly float[] _weights = new float[layout.Dimension];
        private readonly int[] _columns = new int[OverlapScorer.WeightsKept(layout)];
        private readonly float[] _order = new float[OverlapScorer.WeightsKept(layout)];
        private readonly Component[] _components = new Component[OverlapScorer.WeightsKept(layout)];
        private int _count;

        /// <summary>A weight is kept if it is above this. One that equals it may lose a tie.</summary>
        private float _threshold;

        /// <summary>The sum of all weights that the child keeps, sure or not.</summary>
        public double Mass { get; private set; }

        public void Set(ReadOnlySpan<double> weights, double frames)
        {
            Span<float> rough = _weights.AsSpan(0, weights.Length);
            TensorPrimitives.ConvertTruncating(weights, rough);
            Span<int> columns = _columns.AsSpan(0, Math.Min(_columns.Length, rough.Length));
            _threshold = Math.Max((float)(OverlapScorer.MinWeight * frames), 1e-30f);
            for (int i = 0; i < columns.Length; i++)
                columns[i] = i;
            if (columns.Length < rough.Length)
                LargestScores.Find(rough, columns);

            float least = float.MaxValue;
            Mass = 0;
            foreach (int column in columns)
            {
                Mass += float.MaxNative(rough[column], 0);
                least = float.MinNative(least, rough[column]);
            }

            if (columns.Length < rough.Length)
                _threshold = Math.Max(_threshold, least);
            _count = 0;
            foreach (int column in columns)
            {
                if (rough[column] > _threshold)
                    _columns[_count++] = column;
            }
        }

        /// <summary>The sum of the products of the weights that both keep.</summary>
        public double Dot(Mixture other)
        {
            double sum = 0;
            foreach (int column in _columns.AsSpan(0, _count))
            {
                if (other._weights[column] > other._threshold)
                    sum += (double)_weights[column] * other._weights[column];
            }

            return sum;
        }

        public ReadOnlySpan<Component> HeaviestFirst(OverlapCache cache, ReadOnlySpan<int> gaussians)
        {
            Span<Component> components = _components.AsSpan(0, _count);
            for (int i = 0; i < components.Length; i++)
            {
                components[i] = new Component(cache.SlotOf(gaussians[_columns[i]]), _weights[_columns[i]]);
                _order[i] = -_weights[_columns[i]];
            }

            _order.AsSpan(0, _count).Sort(components);
            return components;
        }
    }
}
