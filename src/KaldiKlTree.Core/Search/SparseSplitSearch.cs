using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// The search for sparse weights over many classes. It finds the splits of <see cref="DenseSplitSearch"/>, but works
/// only on the classes that a node has, and scores only the questions whose gain may beat the best so far.
/// </summary>
internal sealed class SparseSplitSearch : SplitSearch
{
    /// <summary>
    /// A question is passed over only if it falls short by this fraction of the best gain and the node's frames. That
    /// is far more than the rounding noise within which gains count as tied.
    /// </summary>
    private const double Margin = 1e-8;

    private readonly StatisticsTable _statistics;
    private readonly QuestionPlan[] _plans;
    private readonly Criterion _criterion;
    private readonly double _minFrames;
    private readonly ISparseScorer _scorer;
    private readonly NodeWeights _weights;
    private readonly SparseValueSums _sums;
    private readonly ArraySegment<double> _total;

    private readonly DivisionList _divisions;

    /// <summary>The divisions with enough frames on both sides, and the difference between the sides.</summary>
    private readonly List<(double Imbalance, Division Division)> _allowed = [];

    private readonly List<(QuestionPlan Plan, Candidate Candidate)> _candidates = [];

    public SparseSplitSearch(StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion, double minFrames)
    {
        _statistics = statistics;
        _plans = plans;
        _criterion = criterion;
        _minFrames = minFrames;
        _scorer = criterion.Overlaps is { } overlaps
            ? new OverlapScorer(overlaps, criterion.Layout)
            : new SparseEntropyScorer(criterion.Layout);
        _divisions = new DivisionList(plans);
        _weights = new NodeWeights(statistics);
        _sums = new SparseValueSums(statistics, _weights, plans);
        _total = Rows.AllocateAligned(Lanes.VectorsFor(criterion.Layout.Dimension) * Lanes.Count);
    }

    /// <summary>Refinement can lift any key's best question above all others, so it leaves nothing to skip.</summary>
    public static bool Suits(StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion) =>
        statistics.SparseRows is not null
        && criterion.Formula is EntropyCriterion
        && !(criterion.HasCost && plans.Any(plan => plan.Questions.RefineIterations > 0));

    public override SplitProposal? FindBest(ReadOnlySpan<int> rows)
    {
        var usable = KeySet.UsableAt(_statistics, rows);
        if (FindKeyOfFewestValues(usable, rows) is not { } first)
            return null;

        // The key of fewest values is the quickest to add up to the node's total.
        _weights.SetNode(rows);
        _sums.SetKey(first, rows);
        Span<double> total = _total.AsSpan(0, _weights.Length);
        Amount parent = _sums.Total(total);
        _scorer.SetParent(_weights.Classes, total, parent);

        _candidates.Clear();
        double lowerBound = FindCandidates(first, parent, 0);
        foreach (QuestionPlan plan in _plans)
        {
            if (plan == first || !usable.Contains(plan.Key))
                continue;
            _sums.SetKey(plan, rows);
            lowerBound = FindCandidates(plan, parent, lowerBound);
        }

        return Choose(parent, lowerBound);
    }

    /// <summary>Null if no key can be asked about, or the node has too few frames for two children.</summary>
    private QuestionPlan? FindKeyOfFewestValues(KeySet usable, ReadOnlySpan<int> rows)
    {
        double frames = 0;
        foreach (int row in rows)
            frames += _statistics.FramesOf(row);
        if (_minFrames > 0 && frames * (1 + Margin) < 2 * _minFrames)
            return null;

        (QuestionPlan? Plan, int Values) fewest = (null, int.MaxValue);
        foreach (QuestionPlan plan in _plans)
        {
            if (!usable.Contains(plan.Key))
                continue;
            _sums.SetKey(plan, rows);
            if (_sums.Present.Count < fewest.Values)
                fewest = (plan, _sums.Present.Count);
        }

        return fewest.Plan;
    }

    /// <summary>Adds the candidates of a key, and returns the new lower bound on the best gain.</summary>
    private double FindCandidates(QuestionPlan plan, Amount parent, double lowerBound)
    {
        FindDivisions(plan, parent);
        foreach ((_, (int step, int question, int stepOfQuestion)) in _allowed)
        {
            Amount side = _sums.AmountOf(step);
            double gainToBeat = lowerBound - Margin * (lowerBound + parent.Frames);
            if (_scorer.MaxGain(side) < gainToBeat)
                continue;
            if (_scorer.Of(_sums.SumStep(step), side, gainToBeat) is not (double gain, double size))
                continue;

            double error = _criterion.Noise(1) * size + _criterion.Noise(parent.Frames);
            _candidates.Add((plan, new Candidate(question, gain, error, _sums.AmountOf(stepOfQuestion).Frames)));
            if (gain - error > lowerBound)
                lowerBound = gain - error;
        }

        return lowerBound;
    }

    private void FindDivisions(QuestionPlan plan, Amount parent)
    {
        _divisions.Start(_sums.Fingerprint);
        for (int step = 0; step < plan.Steps.Length; step++)
            _divisions.Add(_sums.CountStep(step), plan.Steps[step].Question, step);

        _allowed.Clear();
        foreach (Division division in _divisions.Divisions)
        {
            double frames = _sums.AmountOf(division.Side).Frames, others = parent.Frames - frames;
            if (_minFrames <= 0 || Math.Min(frames, others) >= _minFrames)
                _allowed.Add((Math.Abs(frames - others), division));
        }

        // Even divisions tend to gain most, so they come first, and raise the bound for the others.
        _allowed.Sort((a, b) => (a.Imbalance, a.Division.Side).CompareTo((b.Imbalance, b.Division.Side)));
    }

    /// <summary>Of the candidates that may be the best, the first question of the lowest key.</summary>
    private SplitProposal? Choose(Amount parent, double lowerBound)
    {
        (QuestionPlan Plan, Candidate Candidate)? best = null;
        IEnumerable<IGrouping<QuestionPlan, Candidate>> keys =
            from item in _candidates
            where !(item.Candidate.Gain + item.Candidate.Error < lowerBound)
            orderby item.Plan.Key, item.Candidate.Question
            group item.Candidate by item.Plan;
        foreach (IGrouping<QuestionPlan, Candidate> key in keys)
        {
            Candidate winner = key.Aggregate(
                default(Candidate), (soFar, next) => next.Gain > soFar.Gain + next.Error ? next : soFar);
            if (winner.Gain > (best is (_, Candidate other) ? other.Gain + other.Error : winner.Error))
                best = (key.Key, winner);
        }

        if (best is not (QuestionPlan plan, (int question, double gain, _, double yesFrames)))
            return null;
        int[] yesValues = plan.YesValuesOf(question);
        return new SplitProposal(plan.Key, question, yesValues, gain, yesFrames, parent.Frames - yesFrames);
    }
}
