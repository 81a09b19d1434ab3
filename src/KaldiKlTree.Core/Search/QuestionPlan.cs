using KaldiKlTree.Core.Questions;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// How to sum the yes side of every question of a key with few additions. Questions mostly nest, as those from
/// clustering do, so each is written as a union of smaller questions and of the remaining single values.
/// </summary>
/// <remarks>
/// A <em>term</em> is either a single value v, which has the number v, or the question of step s, which has the number
/// <see cref="Values"/> + s.
/// </remarks>
internal sealed class QuestionPlan
{
    /// <param name="questions">The questions of the key.</param>
    /// <param name="values">One more than the largest value that the key has in the statistics.</param>
    public QuestionPlan(KeyQuestions questions, int values)
    {
        // The steps follow from the questions alone, so that a shard adds in the same order as the whole table.
        static bool CanOccur(int value) => value is >= 0 and <= Limits.PhoneId;
        int[][] sets = [.. questions.Sets.Select(set => set.Where(CanOccur).Distinct().ToArray())];
        values = Math.Max(values, sets.SelectMany(set => set).DefaultIfEmpty().Max() + 1);
        Questions = questions;
        Values = values;
        int[] order = [.. Enumerable.Range(0, sets.Length).Where(q => sets[q].Length > 0).OrderBy(q => sets[q].Length)];
        bool[] uncovered = new bool[values];
        Predicate<int> isUncovered = value => uncovered[value];

        Steps = new Step[order.Length];
        for (int step = 0; step < order.Length; step++)
        {
            int[] set = sets[order[step]];
            Array.ForEach(set, value => uncovered[value] = true);
            List<int> terms = [];
            for (int earlier = step - 1; earlier >= 0; earlier--)
            {
                int[] part = sets[order[earlier]];
                if (Array.TrueForAll(part, isUncovered))
                {
                    terms.Add(values + earlier);
                    Array.ForEach(part, value => uncovered[value] = false);
                }
            }

            Steps[step] = new Step(order[step], [.. terms, .. Array.FindAll(set, isUncovered)]);
            Array.ForEach(set, value => uncovered[value] = false);
        }
    }

    public KeyQuestions Questions { get; }

    public int Key => Questions.Key;

    public int Values { get; }

    /// <summary>Every question but the empty ones, each after its terms.</summary>
    public Step[] Steps { get; }

    /// <summary>A question's index, and the disjoint terms whose union it is.</summary>
    public readonly record struct Step(int Question, int[] Terms);
}
