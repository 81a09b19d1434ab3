using System.Diagnostics;
using System.Runtime.InteropServices;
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
            lowerBound = Math.Max(lowerBound, FindCandidates(keys[i], _node.Total, _candidates[i]));

        SplitProposal? best = null;
        for (int i = 0; i < keys.Length; i++)
            best = _exactScorer.SelectBest(best, keys[i], _candidates[i], lowerBound);
        return best;
    }

    private protected abstract void SetParent(ReadOnlySpan<double> total);

    /// <summary>Lists the candidates of a key, and returns a lower bound on the best of their gains.</summary>
    private protected abstract double FindCandidates(
        ValueSums key, ReadOnlySpan<double> total, List<Candidate> candidates);

    /// <summary>One way to divide a key's values.</summary>
    /// <param name="Step">The first step of the plan that divides them so.</param>
    /// <param name="Question">The first question that does.</param>
    /// <param name="YesFrames">The frames on that question's yes side.</param>
    /// <param name="Ceiling">A bound on the gain, and on its error too.</param>
    private readonly record struct Division(int Step, int Question, double YesFrames, double Ceiling);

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
        private readonly List<Division> _divisions = [];

        /// <summary>
        /// The index of each division seen so far. The key is the smaller of the fingerprints of the two sides, so
        /// swapping yes and no gives the same key.
        /// </summary>
        private readonly Dictionary<ulong, int> _divisionOf = [];

        private readonly ArraySegment<double> _no = Rows.AllocateAligned(statistics.Layout.RowLength);
        private (double Relative, double Absolute) _error;

        private protected override void SetParent(ReadOnlySpan<double> total)
        {
            scorer.SetParent(total);
            screen.SetParent(total);
            _error = _exactScorer.ErrorOfScores(total);
        }

        private protected override double FindCandidates(
            ValueSums key, ReadOnlySpan<double> total, List<Candidate> candidates)
        {
            candidates.Clear();
            double estimatedBound = FindDivisions(key, total), lowerBound = 0;
            foreach (Division division in _divisions)
            {
                if (division.Ceiling < estimatedBound)
                    continue;

                ReadOnlySpan<double> yes = key.SumsOfStep(division.Step);
                Rows.Subtract(total, yes, _no);
                (double gain, double magnitude) = scorer.Of(yes, _no);
                double error = ErrorOf(magnitude);
                if (gain + error < lowerBound)
                    continue;

                candidates.Add(new Candidate(division.Question, gain, error, division.YesFrames));
                if (gain - error > lowerBound)
                    lowerBound = gain - error;
            }

            return lowerBound;
        }

        /// <summary>Lists the distinct divisions, and returns the screen's lower bound on the best gain.</summary>
        private double FindDivisions(ValueSums key, ReadOnlySpan<double> total)
        {
            _divisions.Clear();
            _divisionOf.Clear();
            double lowerBound = 0;
            QuestionPlan.Step[] steps = key.Plan.Steps;
            for (int step = 0; step < steps.Length; step++)
            {
                ReadOnlySpan<double> yes = key.SumStep(step, out ulong side);
                ulong partition = Math.Min(side, side ^ key.Fingerprint);
                if (partition == 0 || !_exactScorer.HasEnoughFrames(yes[^1], total[^1] - yes[^1]))
                    continue;

                int question = steps[step].Question;
                ref int index =
                    ref CollectionsMarshal.GetValueRefOrAddDefault(_divisionOf, partition, out bool isRepeat);
                if (isRepeat)
                {
                    if (question < _divisions[index].Question)
                        _divisions[index] = _divisions[index] with { Question = question, YesFrames = yes[^1] };
                    continue;
                }

                // The estimate and the score are each rounded, and the score's own error is allowed on top.
                Estimate estimate = screen.Of(total, yes);
                double margin = estimate.Error + (3 * ErrorOf(estimate.Magnitude));
                index = _divisions.Count;
                _divisions.Add(new Division(step, question, yes[^1], estimate.Gain + margin));
                if (estimate.Gain - margin > lowerBound)
                    lowerBound = estimate.Gain - margin;
            }

            return lowerBound;
        }

        private double ErrorOf(double magnitude) => (_error.Relative * magnitude) + _error.Absolute;
    }
}
