namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Converts between the tree of a state and its table: the tied state of every context, as <c>[left, right]</c> with
/// the indexes of an alphabet.
/// </summary>
internal sealed class StateTables(HtkAlphabet alphabet)
{
    private readonly Dictionary<HtkQuestion, TriphoneAnswers> _answers = new(ReferenceEqualityComparer.Instance);
    private readonly QuestionExporter _questions = new(alphabet);

    public static bool AreEqual(string[,] a, string[,] b) => a.Cast<string>().SequenceEqual(b.Cast<string>());

    public string[,] TableOf(HtkTree tree, int centre)
    {
        TriphoneAnswers[] answers = [.. tree.Splits.Select(split => AnswersTo(split.Question))];
        bool[][][] rows = Array.ConvertAll(answers, question => question.ForCentre(centre));
        string[,] table = new string[alphabet.Count, alphabet.Count];
        for (int left = 0; left < alphabet.Count; left++)
        {
            for (int right = 0; right < alphabet.Count; right++)
            {
                HtkBranch branch = tree.Top;
                while (branch is { Macro: null, Split: int split })
                {
                    bool isYes = rows[split][answers[split].GroupOfLeft[left]][right];
                    branch = isYes ? tree.Splits[split].Yes : tree.Splits[split].No;
                }

                table[left, right] = branch.Macro!;
            }
        }

        return table;
    }

    /// <summary>Builds a tree that gives exactly this table. A split's number is its index in the queue.</summary>
    public HtkTree TreeOf(string[,] table, int centre, int state)
    {
        List<(int[] Lefts, int[] Rights)> queue = [];
        List<HtkSplit> splits = [];
        int[] all = [.. Enumerable.Range(0, alphabet.Count)];
        HtkBranch top = BranchTo(all, all);
        while (splits.Count < queue.Count)
        {
            (int[] lefts, int[] rights) = queue[splits.Count];
            (bool asksLeft, List<int[]> groups) = Divide(table, lefts, rights);

            // Index 0, the missing neighbour, is in the first group. No pattern matches it, so it has to answer no.
            int[] no = [.. groups.Take(groups.Count / 2).SelectMany(group => group).Order()];
            int[] yes = [.. groups.Skip(groups.Count / 2).SelectMany(group => group).Order()];
            splits.Add(new HtkSplit(
                _questions.QuestionAbout(asksLeft, [.. yes.Select(index => alphabet.Ids[index])]),
                No: asksLeft ? BranchTo(no, rights) : BranchTo(lefts, no),
                Yes: asksLeft ? BranchTo(yes, rights) : BranchTo(lefts, yes)));
        }

        return new HtkTree(alphabet.Names[centre], state, top, splits);

        HtkBranch BranchTo(int[] lefts, int[] rights)
        {
            string first = table[lefts[0], rights[0]];
            if (lefts.All(left => rights.All(right => table[left, right] == first)))
                return new HtkBranch(first);

            queue.Add((lefts, rights));
            return new HtkBranch(null, queue.Count - 1);
        }
    }

    /// <summary>
    /// Divides the neighbours of one side into two or more groups, in order of their first members. Groups that share
    /// no state are best, since each state then needs one leaf. Otherwise a group is left neighbours with equal rows.
    /// </summary>
    private static (bool AsksLeft, List<int[]> Groups) Divide(string[,] table, int[] lefts, int[] rights)
    {
        if (DisjointGroups(lefts, left => rights.Select(right => table[left, right])) is { Count: > 1 } ofLefts)
            return (true, ofLefts);
        if (DisjointGroups(rights, right => lefts.Select(left => table[left, right])) is { Count: > 1 } ofRights)
            return (false, ofRights);

        IEnumerable<IGrouping<string, int>> equalRows =
            lefts.GroupBy(left => string.Join('\n', rights.Select(right => table[left, right])));
        return (true, [.. equalRows.Select(group => group.ToArray())]);
    }

    /// <summary>The smallest groups of neighbours such that no state occurs in two of them.</summary>
    private static List<int[]> DisjointGroups(int[] neighbours, Func<int, IEnumerable<string>> statesOf)
    {
        int[] groupOf = [.. Enumerable.Range(0, neighbours.Length)];
        Dictionary<string, int> firstUser = [];
        for (int i = 0; i < neighbours.Length; i++)
        {
            foreach (string state in statesOf(neighbours[i]))
            {
                if (!firstUser.TryAdd(state, i) && groupOf[firstUser[state]] != groupOf[i])
                    groupOf.AsSpan().Replace(groupOf[i], groupOf[firstUser[state]]);
            }
        }

        return [.. neighbours.Index().GroupBy(n => groupOf[n.Index], n => n.Item).Select(group => group.ToArray())];
    }

    private TriphoneAnswers AnswersTo(HtkQuestion question) =>
        _answers.TryGetValue(question, out TriphoneAnswers? answers)
            ? answers
            : _answers[question] = new(question, alphabet);
}
