using System.Numerics.Tensors;

namespace KaldiKlTree.Core.Fit;

/// <summary>Two groups of utterances, in which the same states are won by different classes.</summary>
/// <param name="Share">The smaller group's share of the utterances.</param>
/// <param name="Keys">Some of its utterances.</param>
/// <param name="OtherKey">An utterance of the larger group.</param>
/// <param name="Within">How often two frames of one state have the same winner, within the larger group.</param>
/// <param name="Across">The same, between the groups.</param>
internal sealed record Division(double Share, string[] Keys, string OtherKey, double Within, double Across);

/// <summary>
/// Looks for utterances that disagree with the rest on which class wins in a state, as those of another network do.
/// They may be whole jobs, runs of a table, or scattered through it.
/// </summary>
internal sealed class UtteranceAgreement
{
    private const int MinGroup = 4, Iterations = 30;

    /// <summary>
    /// Other speakers agree far more than this: as a share of the agreement within a group, and in multiples of chance.
    /// </summary>
    private const double MaxShareOfWithin = 0.25, MaxTimesChance = 3;

    /// <summary>The agreements that would be expected between the groups, if there were no division.</summary>
    private const double MinEvidence = 50;

    private readonly IReadOnlyList<Excerpt> _excerpts;

    /// <summary>For each two utterances, the states that both have, and in how many the winners are the same.</summary>
    private readonly double[][] _shared, _agreed;

    /// <summary>How often two winners are the same, whatever their states.</summary>
    private readonly double _chance;

    private UtteranceAgreement(IReadOnlyList<Excerpt> excerpts)
    {
        _excerpts = excerpts;
        _shared = [.. excerpts.Select(_ => new double[excerpts.Count])];
        _agreed = [.. excerpts.Select(_ => new double[excerpts.Count])];
        Vote[] votes = [.. excerpts.SelectMany(VotesOf)];
        foreach (Vote[] ofState in votes.GroupBy(vote => vote.State).Select(group => group.ToArray()))
            CountPairs(ofState);

        _chance = votes.CountBy(vote => vote.Winner).Sum(count => Math.Pow((double)count.Value / votes.Length, 2));
    }

    /// <summary>Null if the utterances agree, or are too few to tell.</summary>
    public static Division? FindDivision(IReadOnlyList<Excerpt> excerpts) =>
        excerpts.Count < 2 * MinGroup ? null : new UtteranceAgreement(excerpts).FindDivision();

    /// <summary>A vote for each state of an utterance, from the middle of its first visit.</summary>
    private static IEnumerable<Vote> VotesOf(Excerpt excerpt, int utterance)
    {
        HashSet<int> seen = [-1];
        for (int start = 0, end = 0; start < excerpt.States.Length; start = end)
        {
            while (end < excerpt.States.Length && excerpt.States[end] == excerpt.States[start])
                end++;
            if (seen.Add(excerpt.States[start]))
                yield return new Vote(utterance, excerpt.States[start], excerpt.Winners[(start + end) / 2]);
        }
    }

    private void CountPairs(Vote[] ofState)
    {
        foreach (Vote vote in ofState)
        {
            double[] shared = _shared[vote.Utterance];
            double[] agreed = _agreed[vote.Utterance];
            foreach (Vote other in ofState)
            {
                shared[other.Utterance]++;
                agreed[other.Utterance] += vote.Winner == other.Winner ? 1 : 0;
            }

            // An utterance is not compared with itself.
            shared[vote.Utterance] = 0;
            agreed[vote.Utterance] = 0;
        }
    }

    private Division? FindDivision()
    {
        double[] sides = Sides();
        int[] all = [.. Enumerable.Range(0, sides.Length)];
        int[][] groups =
            [.. all.GroupBy(i => sides[i] > 0).Select(side => side.ToArray()).OrderBy(side => side.Length)];
        if (groups is not [{ Length: >= MinGroup } few, var many])
            return null;

        double within = Agreement(many, many), across = Agreement(few, many);
        bool isClear = across < MaxShareOfWithin * within && across < MaxTimesChance * _chance
            && within * Sum(_shared, few, many) >= MinEvidence;
        if (!isClear)
            return null;

        // The utterances furthest from the dividing line are the surest examples.
        string[] keys = [.. few.OrderByDescending(i => Math.Abs(sides[i])).Take(2).Select(i => _excerpts[i].Key)];
        string otherKey = _excerpts[many.MaxBy(i => Math.Abs(sides[i]))].Key;
        return new Division((double)few.Length / all.Length, keys, otherKey, within, across);
    }

    /// <summary>
    /// The leading eigenvector of the agreements less their expectation. Its signs divide the utterances best.
    /// </summary>
    private double[] Sides()
    {
        int[] all = [.. Enumerable.Range(0, _excerpts.Count)];
        double mean = Agreement(all, all);
        double[][] excess = [.. all.Select(_ => new double[all.Length])];
        foreach (int i in all)
            TensorPrimitives.MultiplyAdd<double>(_shared[i], -mean, _agreed[i], excess[i]);

        // Any start will do that is not tied to the order of the table.
        double[] sides = [.. all.Select(i => Math.Sin(i * (double)i + 1))];
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            double[] next = [.. excess.Select(row => TensorPrimitives.Dot<double>(row, sides))];
            TensorPrimitives.Divide(next, Math.Max(TensorPrimitives.Norm<double>(next), double.Epsilon), sides);
        }

        return sides;
    }

    private double Agreement(int[] some, int[] others) =>
        Sum(_agreed, some, others) / Math.Max(1, Sum(_shared, some, others));

    private static double Sum(double[][] table, int[] rows, int[] columns)
    {
        double sum = 0;
        foreach (int row in rows)
        {
            foreach (int column in columns)
                sum += table[row][column];
        }

        return sum;
    }

    private readonly record struct Vote(int Utterance, int State, int Winner);
}
