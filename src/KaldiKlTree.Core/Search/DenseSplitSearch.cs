using System.Diagnostics;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>The search for any criterion, on sums that have a place for every class.</summary>
/// <remarks>
/// One pass over the node's contexts pools them by value for all keys. Every distinct way in which the questions divide
/// those values is then estimated once, if the criterion has an <see cref="ISplitScreen"/>. Those that may be the best
/// are scored in fast arithmetic with a bound on its error, and the few that are still level go to the
/// <see cref="ExactScorer"/>.
/// </remarks>
internal abstract class DenseSplitSearch : SplitSearch
{
    private readonly NodeSums _node;
    private readonly List<Candidate>[] _candidates;
    private readonly ExactScorer _exactScorer;

    private protected DenseSplitSearch(
        StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion, double minFrames)
    {
        _node = new NodeSums(statistics, plans);
        _candidates = [.. plans.Select(_ => new List<Candidate>())];
        _exactScorer = new ExactScorer(criterion, minFrames);
    }

    /// <summary>A search whose inner loop is compiled for the criterion.</summary>
    public static SplitSearch Create(
        StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion, double minFrames)
    {
        SplitSearch With<TScorer, TScreen>(TScorer scorer, TScreen screen)
            where TScorer : ISplitScorer
            where TScreen : ISplitScreen =>
            new Specialized<TScorer, TScreen>(scorer, screen, statistics, plans, criterion, minFrames);

        StatisticsLayout layout = criterion.Layout;
        return criterion.Overlaps is { } overlaps
            ? With(new OverlapScorer(overlaps, layout), default(NoScreen))
            : criterion.Formula switch
            {
                GaussianCriterion gaussian =>
                    With(new CostDrop<GaussianCriterion>(gaussian), new GaussianScreen(layout)),
                KlCriterion kl => With(new CostDrop<KlCriterion>(kl), new KlScreen(layout)),
                EntropyCriterion entropy => With(new CostDrop<EntropyCriterion>(entropy), default(NoScreen)),

                // Slower by a virtual call, but the same search.
                ICriterion other => With(new CostDrop<ICriterion>(other), default(NoScreen)),
            };
    }

    public override SplitProposal? FindBest(ReadOnlySpan<int> rows)
    {
        Debug.Assert(rows.IsEmpty || rows[0] <= rows[^1], "Rows ascend, which is Kaldi's order of summation.");
        _node.Pool(rows);
        ReadOnlySpan<ValueSums> keys = _node.Keys;
        if (keys.IsEmpty)
            return null;

        SetParent(_node.Total);
        double lowerBound = 0;
        for (int i = 0; i < keys.Length; i++)
        {
            double toBeat = _exactScorer.Refines(keys[i]) ? 0 : lowerBound;
            lowerBound = Math.Max(lowerBound, FindCandidates(keys[i], _node.Total, toBeat, _candidates[i]));
        }

        SplitProposal? best = null;
        for (int i = 0; i < keys.Length; i++)
            best = _exactScorer.SelectBest(best, keys[i], _candidates[i], lowerBound);
        return best;
    }

    private protected abstract void SetParent(ReadOnlySpan<double> total);

    /// <summary>Lists the questions of a key that may reach a lower bound on the best gain, and raises it.</summary>
    private protected abstract double FindCandidates(
        ValueSums key, ReadOnlySpan<double> total, double lowerBound, List<Candidate> candidates);

    private sealed class Specialized<TScorer, TScreen>(
        TScorer scorer,
        TScreen screen,
        StatisticsTable statistics,
        QuestionPlan[] plans,
        Criterion criterion,
        double minFrames) : DenseSplitSearch(statistics, plans, criterion, minFrames)
        where TScorer : ISplitScorer
        where TScreen : ISplitScreen
    {
        private readonly DivisionList _divisions = new(plans);

        /// <summary>For each division, a bound on its gain, and on the error of that too.</summary>
        private readonly double[] _ceilings = new double[plans.Select(plan => plan.Steps.Length).Append(0).Max()];

        private readonly ArraySegment<double> _no = Rows.AllocateAligned(statistics.Layout.RowLength);
        private (double Relative, double Absolute) _error;

        private protected override void SetParent(ReadOnlySpan<double> total)
        {
            scorer.SetParent(total);
            screen.SetParent(total);
            _error = _exactScorer.ErrorOfScores(total);
        }

        private protected override double FindCandidates(
            ValueSums key, ReadOnlySpan<double> total, double lowerBound, List<Candidate> candidates)
        {
            candidates.Clear();
            key.SumQuestions(_divisions);
            ReadOnlySpan<Division> divisions = _divisions.Divisions;
            double estimatedBound = Math.Max(lowerBound, Screen(key, total, divisions));
            for (int i = 0; i < divisions.Length; i++)
            {
                if (_ceilings[i] < estimatedBound)
                    continue;

                ReadOnlySpan<double> yes = key.SumsIn(divisions[i].Side);
                Rows.Subtract(total, yes, _no);
                (double gain, double magnitude) = scorer.Of(yes, _no);
                double error = ErrorOf(magnitude);
                if (gain + error < lowerBound)
                    continue;

                candidates.Add(new Candidate(divisions[i].Question, gain, error, key.SumsIn(divisions[i].Yes)[^1]));
                if (gain - error > lowerBound)
                    lowerBound = gain - error;
            }

            return lowerBound;
        }

        /// <summary>Sets the ceilings, and returns the screen's lower bound on the best gain.</summary>
        private double Screen(ValueSums key, ReadOnlySpan<double> total, ReadOnlySpan<Division> divisions)
        {
            double lowerBound = 0;
            for (int i = 0; i < divisions.Length; i++)
            {
                ReadOnlySpan<double> yes = key.SumsIn(divisions[i].Side);
                if (!_exactScorer.HasEnoughFrames(yes[^1], total[^1] - yes[^1]))
                {
                    _ceilings[i] = double.NegativeInfinity;
                    continue;
                }

                // The estimate and the score are each rounded, and the score's own error is allowed on top.
                Estimate estimate = screen.Of(total, yes);
                double margin = estimate.Error + (3 * ErrorOf(estimate.Magnitude));
                _ceilings[i] = estimate.Gain + margin;
                if (estimate.Gain - margin > lowerBound)
                    lowerBound = estimate.Gain - margin;
            }

            return lowerBound;
        }

        private double ErrorOf(double magnitude) => (_error.Relative * magnitude) + _error.Absolute;
    }
}
