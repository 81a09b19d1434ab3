using System.Runtime.InteropServices;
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
    /// <summary>
    /// For each of its values, a question tries only so many of the latest steps that start with that value. The time
    /// is then linear in the number of questions. Of questions that nest, the latest is the one that is needed.
    /// </summary>
    private const int StepsTried = 32;

    private readonly int[]?[] _yesValues;

    /// <param name="questions">The questions of the key.</param>
    /// <param name="values">One more than the largest value that the key has in the statistics.</param>
    public QuestionPlan(KeyQuestions questions, int values)
    {
        // The steps follow from the questions alone, so that a shard adds in the same order as the whole table.
        static bool CanOccur(int value) => value is >= 0 and <= Limits.PhoneId;
        int[][] sets = [.. questions.Sets.Select(set => set.Where(CanOccur).Distinct().Order().ToArray())];
        values = Math.Max(values, sets.SelectMany(set => set).DefaultIfEmpty().Max() + 1);
        _yesValues = new int[sets.Length][];
        Questions = questions;
        Values = values;
        int[] order = [.. Enumerable.Range(0, sets.Length).Where(q => sets[q].Length > 0).OrderBy(q => sets[q].Length)];
        Steps = Plan([.. order.Select(question => (question, sets[question]))], values);
        (Users, FirstUser) = ListUsers(Steps, values + Steps.Length);
    }

    public KeyQuestions Questions { get; }

    public int Key => Questions.Key;

    public int Values { get; }

    /// <summary>Every question but the empty ones, each after its terms.</summary>
    public Step[] Steps { get; }

    /// <summary>The steps that use each term, end to end.</summary>
    public int[] Users { get; }

    /// <summary>Where the <see cref="Users"/> of each term start, and where the last ones end.</summary>
    public int[] FirstUser { get; }

    /// <summary>A question's values without repeats. The array may be shared, and must not be changed.</summary>
    public int[] YesValuesOf(int question) => _yesValues[question] ??= [.. Questions.Sets[question].Distinct()];

    private static (int[] Users, int[] FirstUser) ListUsers(Step[] steps, int terms)
    {
        int[] first = new int[terms + 1];
        foreach (Step step in steps)
            Array.ForEach(step.Terms, term => first[term + 1]++);
        for (int term = 0; term < terms; term++)
            first[term + 1] += first[term];

        int[] users = new int[first[^1]], next = [.. first];
        for (int step = 0; step < steps.Length; step++)
        {
            foreach (int term in steps[step].Terms)
                users[next[term]++] = step;
        }

        return (users, first);
    }

    /// <summary>Covers each set with earlier ones, largest first. The sets come in ascending order of size.</summary>
    private static Step[] Plan((int Question, int[] Set)[] questions, int values)
    {
        var steps = new Step[questions.Length];
        var startingWith = new List<(int Step, ulong Signature)>?[values];
        bool[] uncovered = new bool[values];
        Predicate<int> isUncovered = value => uncovered[value];
        List<int> parts = [], terms = [];
        foreach ((int step, (int question, int[] set)) in questions.Index())
        {
            // A subset's signature has no bit that the set's lacks, which rules most steps out at once.
            ulong signature = set.Aggregate(0ul, (bits, value) => bits | (1ul << (value % 64)));
            parts.Clear();
            foreach (int value in set)
            {
                uncovered[value] = true;
                Span<(int Step, ulong Signature)> earlier = CollectionsMarshal.AsSpan(startingWith[value]);
                foreach ((int part, ulong bits) in earlier[Math.Max(0, earlier.Length - StepsTried)..])
                {
                    if ((bits & ~signature) == 0)
                        parts.Add(part);
                }
            }

            terms.Clear();
            parts.Sort();
            parts.Reverse();
            foreach (int part in parts)
            {
                if (Array.TrueForAll(questions[part].Set, isUncovered))
                {
                    terms.Add(values + part);
                    Array.ForEach(questions[part].Set, value => uncovered[value] = false);
                }
            }

            steps[step] = new Step(question, [.. terms, .. Array.FindAll(set, isUncovered)]);
            Array.ForEach(set, value => uncovered[value] = false);
            (startingWith[set[0]] ??= []).Add((step, signature));
        }

        return steps;
    }

    /// <summary>
    /// A question's index, and the disjoint terms whose union it is: steps, descending, and then values, ascending.
    /// </summary>
    public readonly record struct Step(int Question, int[] Terms);
}
