using System.Diagnostics;
using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Questions;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// Chooses among candidates whose gains are equal within their error bounds. For the Gaussian criterion it rescores
/// them with Kaldi's order of summation and Kaldi's rounding. For the other criteria they count as tied, and the first
/// wins.
/// </summary>
internal sealed class ExactScorer(Criterion criterion, double minFrames)
{
    /// <summary>Kaldi rounds three objectives, a sum and a difference to float32, each by at most 2⁻²⁴ of it.</summary>
    private const double Float32Error = 4.0 / (1 << 24);

    private readonly double[] _total = new double[criterion.Layout.RowLength];
    private readonly double[] _smallerSide = new double[criterion.Layout.RowLength];
    private readonly double[] _largerSide = new double[criterion.Layout.RowLength];

    /// <summary>The error of the best proposal so far.</summary>
    private double _bestError;

    /// <summary>
    /// Bounds the difference between a gain from the fast search and the exact gain, at the node with these sums.
    /// </summary>
    public (double Relative, double Absolute) ErrorOfScores(ReadOnlySpan<double> total) =>
        criterion.Formula is GaussianCriterion gaussian
            ? (Float32Error, gaussian.SummationError(total))
            : (criterion.Noise(1), criterion.Noise(total[^1]));

    public bool HasEnoughFrames(double yes, double no) => minFrames <= 0 || (yes >= minFrames && no >= minFrames);

    /// <summary>Whether the key's best question is refined, which can lift it above those of all other keys.</summary>
    public bool Refines(ValueSums key) => key.Plan.Questions.RefineIterations > 0 && criterion.HasCost;

    /// <summary>
    /// Returns the best proposal of a key if it beats <paramref name="best"/>, and otherwise <paramref name="best"/>.
    /// </summary>
    /// <param name="best">The best of the lower keys.</param>
    /// <param name="key">The node's sums for this key.</param>
    /// <param name="candidates">The key's candidates.</param>
    /// <param name="lowerBound">A lower bound on the best gain over all keys.</param>
    public SplitProposal? SelectBest(SplitProposal? best, ValueSums key, List<Candidate> candidates, double lowerBound)
    {
        KeyQuestions questions = key.Plan.Questions;
        bool refine = Refines(key);
        double cutoff = refine ? 0 : lowerBound;
        candidates.RemoveAll(candidate => candidate.Gain + candidate.Error < cutoff);
        if (candidates.Count == 0 && !refine)
            return best;

        key.Total(_total);
        Debug.Assert(best is null || best.Key < questions.Key, "Keys come in ascending order, which breaks ties.");
        Candidate winner = Choose(key, candidates);
        int[] yesValues = winner.Question < 0 ? [] : key.Plan.YesValuesOf(winner.Question);
        double yesFrames = winner.YesFrames, noFrames = _total[^1] - yesFrames;
        var proposal = new SplitProposal(questions.Key, winner.Question, yesValues, winner.Gain, yesFrames, noFrames);
        if (refine)
            proposal = Refine(proposal, key);

        double gainToBeat = best is null ? winner.Error : best.Gain + _bestError;
        bool gainsMore = proposal.Gain > gainToBeat;
        if (!gainsMore || !HasEnoughFrames(proposal.YesFrames, proposal.NoFrames))
            return best;
        _bestError = winner.Error;
        return proposal;
    }

    /// <summary>The first of the best candidates, or question −1 if none gains.</summary>
    private Candidate Choose(ValueSums key, List<Candidate> candidates)
    {
        candidates.Sort((a, b) => a.Question - b.Question);
        var winner = new Candidate(Question: -1, Gain: 0, Error: 0, YesFrames: 0);
        foreach (Candidate candidate in candidates)
        {
            Candidate rescored = criterion.FollowsKaldi
                ? candidate with { Gain = KaldiGain(key, key.Plan.Questions.Sets[candidate.Question]), Error = 0 }
                : candidate;
            if (rescored.Gain > winner.Gain + rescored.Error)
                winner = rescored;
        }

        return winner;
    }

    /// <summary>
    /// Computes the gain as Kaldi's <c>ComputeInitialSplit</c> does. The side with fewer values is summed in ascending
    /// order of value, and the other side is the total with those values subtracted one by one. If the sides have
    /// equally many values, both are summed.
    /// </summary>
    private double KaldiGain(ValueSums key, int[] yesValues)
    {
        Span<bool> isYes = new bool[key.Present[^1] + 1];
        int yesCount = 0;
        foreach (int value in yesValues)
        {
            if ((uint)value < (uint)isYes.Length && !isYes[value] && !key[value].IsEmpty)
            {
                isYes[value] = true;
                yesCount++;
            }
        }

        int noCount = key.Present.Length - yesCount;
        bool isBalanced = yesCount == noCount;
        bool yesIsSmaller = yesCount < noCount;
        Array.Clear(_smallerSide);
        if (isBalanced)
            Array.Clear(_largerSide);
        else
            _total.CopyTo(_largerSide, 0);
        foreach (int value in key.Present)
        {
            bool onSmallerSide = isYes[value] == yesIsSmaller;
            if (onSmallerSide)
                Rows.Add(_smallerSide, key[value], _smallerSide);
            if (onSmallerSide && !isBalanced)
                Rows.Subtract(_largerSide, key[value], _largerSide);
            if (!onSmallerSide && isBalanced)
                Rows.Add(_largerSide, key[value], _largerSide);
        }

        double childrenCost = criterion.Round(criterion.Cost(_smallerSide) + criterion.Cost(_largerSide));
        return criterion.Round(criterion.Cost(_total) - childrenCost);
    }

    /// <summary>Moves single values to the other side while that gains.</summary>
    private SplitProposal Refine(SplitProposal start, ValueSums key)
    {
        // Kaldi tries every value up to the node's largest, seen or not, and drops larger values from the question. The
        // other criteria leave each unseen value where the question had it.
        int[] values = criterion.FollowsKaldi ? [.. Enumerable.Range(0, key.Present[^1] + 1)] : [.. key.Present];
        double[] zeros = new double[_total.Length];
        double[][] points = [.. values.Select(value => key[value] is { IsEmpty: false } sums ? sums.ToArray() : zeros)];
        int SideOf(int value) => start.YesValues.Contains(value) ? 1 : 0;
        var sides = new ClusterRefiner(criterion, points, 2, values.Select(SideOf).Index());
        double gain = sides.Refine(key.Plan.Questions.RefineIterations, minFrames);

        IEnumerable<int> unseen = criterion.FollowsKaldi ? [] : start.YesValues.Except(values);
        return start with
        {
            YesValues = [.. values.Where((_, i) => sides.ClusterOf[i] == 1).Concat(unseen).Order()],
            Gain = criterion.Round(start.Gain + gain),
            YesFrames = sides.SumsOf(1)[^1],
            NoFrames = sides.SumsOf(0)[^1],
        };
    }
}
