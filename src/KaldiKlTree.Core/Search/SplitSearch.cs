using System.Diagnostics;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// Finds the best question for a node. It is not thread-safe, and its result depends only on the node.
/// </summary>
/// <remarks>
/// One pass over the node's contexts pools them by value for all keys. Every distinct way in which the questions divide
/// those values is then scored once, in fast arithmetic with a bound on its error. The few candidates that could be the
/// best within those bounds go to the <see cref="ExactScorer"/>.
/// </remarks>
internal abstract class SplitSearch
{
    private readonly StatisticsTable _statistics;
    private readonly ValueSums[] _keys;
    private readonly List<ValueSums> _usableKeys = [];
    private readonly List<Candidate>[] _candidates;
    private readonly ExactScorer _exactScorer;
    private readonly ArraySegment<double> _total;

    private protected SplitSearch(
        StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion, double minFrames)
    {
        _statistics = statistics;
        _keys = [.. plans.Select(plan => new ValueSums(plan, statistics.Layout.RowLength))];
        _candidates = [.. plans.Select(_ => new List<Candidate>())];
        _exactScorer = new ExactScorer(criterion, minFrames);
        _total = Rows.AllocateAligned(statistics.Layout.RowLength);
    }

    /// <summary>A search whose inner loop is compiled for the criterion.</summary>
    public static SplitSearch For(
        StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion, double minFrames)
    {
        SplitSearch With<TScorer>(TScorer scorer)
            where TScorer : ISplitScorer => new Specialized<TScorer>(scorer, statistics, plans, criterion, minFrames);

        return criterion.Overlaps is { } overlaps
            ? With(new OverlapScorer(overlaps, criterion.Layout))
            : criterion.Formula switch
            {
                GaussianCriterion gaussian => With(new CostDrop<GaussianCriterion>(gaussian)),
                KlCriterion kl => With(new CostDrop<KlCriterion>(kl)),
                EntropyCriterion entropy => With(new CostDrop<EntropyCriterion>(entropy)),

                // Slower by a virtual call, but the same search.
                ICriterion other => With(new CostDrop<ICriterion>(other)),
            };
    }

    /// <summary>The split that gains most, if any gains. Ties go to the lowest key, then the first question.</summary>
    /// <param name="rows">The node's rows of the table, ascending.</param>
    public SplitProposal? FindBest(ReadOnlySpan<int> rows)
    {
        Debug.Assert(rows.IsEmpty || rows[0] <= rows[^1], "Rows ascend, which is Kaldi's order of summation.");
        FindUsableKeys(rows);
        if (_usableKeys.Count == 0)
            return null;
        Pool(rows, CollectionsMarshal.AsSpan(_usableKeys));
        _usableKeys.MinBy(key => key.Present.Count)!.Total(_total);

        SetParent(_total);
        double lowerBound = 0;
        for (int i = 0; i < _usableKeys.Count; i++)
            lowerBound = Math.Max(lowerBound, FindCandidates(_usableKeys[i], _total, _candidates[i]));

        SplitProposal? best = null;
        for (int i = 0; i < _usableKeys.Count; i++)
            best = _exactScorer.SelectBest(best, _usableKeys[i], _candidates[i], lowerBound);
        return best;
    }

    private protected abstract void SetParent(ReadOnlySpan<double> total);

    /// <summary>Lists the candidates of a key, and returns a lower bound on the best of their gains.</summary>
    private protected abstract double FindCandidates(
        ValueSums key, ReadOnlySpan<double> total, List<Candidate> candidates);

    /// <summary>A key can be asked about if every context has it, and not all have the same value.</summary>
    private void FindUsableKeys(ReadOnlySpan<int> rows)
    {
        _usableKeys.Clear();
        if (rows.Length < 2)
            return;

        ReadOnlySpan<int> first = _statistics.ContextOf(rows[0]);
        Span<int> differences = stackalloc int[first.Length], signs = stackalloc int[first.Length];
        foreach (int row in rows)
        {
            ReadOnlySpan<int> context = _statistics.ContextOf(row);
            for (int i = 0; i < context.Length; i++)
            {
                differences[i] |= context[i] ^ first[i];
                signs[i] |= context[i];
            }
        }

        foreach (ValueSums key in _keys)
        {
            if (Context.ValueOf(signs, key.Plan.Key) >= 0 && Context.ValueOf(differences, key.Plan.Key) != 0)
            {
                key.Clear();
                _usableKeys.Add(key);
            }
        }
    }

    /// <summary>
    /// Sums the rows by value for every key, a block at a time so that the block stays in the L1 cache for all keys.
    /// Meanwhile each key prefetches a part of the next block, which keeps the memory bus busy.
    /// </summary>
    private void Pool(ReadOnlySpan<int> rows, ReadOnlySpan<ValueSums> keys)
    {
        const int BlockRows = 12;
        int share = (BlockRows + keys.Length - 1) / keys.Length;
        while (!rows.IsEmpty)
        {
            ReadOnlySpan<int> block = TakeUpTo(BlockRows, ref rows), upcoming = rows;
            foreach (ValueSums key in keys)
                key.Add(_statistics, block, TakeUpTo(share, ref upcoming));
        }

        static ReadOnlySpan<int> TakeUpTo(int count, scoped ref ReadOnlySpan<int> rows)
        {
            ReadOnlySpan<int> taken = rows[..Math.Min(count, rows.Length)];
            rows = rows[taken.Length..];
            return taken;
        }
    }

    private sealed class Specialized<TScorer>(
        TScorer scorer, StatisticsTable statistics, QuestionPlan[] plans, Criterion criterion, double minFrames)
        : SplitSearch(statistics, plans, criterion, minFrames)
        where TScorer : ISplitScorer
    {
        private const int Rejected = -1;

        /// <summary>
        /// The index of the candidate for each partition of the values seen so far. The key is the smaller of the
        /// fingerprints of the two sides, so swapping yes and no gives the same key.
        /// </summary>
        private readonly Dictionary<ulong, int> _candidateOf = [];

        private readonly ArraySegment<double> _no = Rows.AllocateAligned(statistics.Layout.RowLength);
        private (double Relative, double Absolute) _error;

        private protected override void SetParent(ReadOnlySpan<double> total)
        {
            scorer.SetParent(total);
            _error = _exactScorer.ErrorOfScores(total);
        }

        private protected override double FindCandidates(
            ValueSums key, ReadOnlySpan<double> total, List<Candidate> candidates)
        {
            candidates.Clear();
            _candidateOf.Clear();
            Span<double> no = _no;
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
                    ref CollectionsMarshal.GetValueRefOrAddDefault(_candidateOf, partition, out bool isRepeat);
                if (isRepeat)
                {
                    if (index != Rejected && question < candidates[index].Question)
                        candidates[index] = candidates[index] with { Question = question, YesFrames = yes[^1] };
                    continue;
                }

                Rows.Subtract(total, yes, no);
                (double gain, double magnitude) = scorer.Of(yes, no);
                double error = _error.Relative * magnitude + _error.Absolute;
                index = gain + error < lowerBound ? Rejected : candidates.Count;
                if (index != Rejected)
                    candidates.Add(new Candidate(question, gain, error, yes[^1]));
                if (gain - error > lowerBound)
                    lowerBound = gain - error;
            }

            return lowerBound;
        }
    }
}
