using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Questions;

/// <summary>Turns sets of phones into the questions of every key, as Kaldi's <c>compile-questions</c> does.</summary>
internal static class QuestionCompiler
{
    private static readonly Comparer<int[]> Lexicographic = Comparer<int[]>.Create((a, b) => a.SequenceCompareTo(b));

    /// <summary>Asks every set, in lexicographic order and once, at every position of the window.</summary>
    /// <exception cref="KlTreeException">The sets do not fit the topology. The caller adds the files.</exception>
    public static QuestionSet Compile(
        IEnumerable<int[]> phoneSets,
        Topology topology,
        int contextWidth,
        Action<string> warn,
        int refineIterations = 0,
        PhoneTable? names = null)
    {
        names ??= PhoneTable.Unnamed;
        List<int[]> given = [.. phoneSets.Select(set => set.Order().ToArray())];
        foreach ((int index, int[] set) in given.Index())
        {
            if (set.Where((phone, i) => i > 0 && phone == set[i - 1]).Distinct().ToArray() is [_, ..] twice)
                throw new KlTreeException($"question {index + 1} lists {names.Describe(twice)} twice; remove one");
        }

        int[][] sets = [.. new SortedSet<int[]>(given, Lexicographic)];
        if (sets.Length < given.Count)
            warn($"{given.Count - sets.Length} of {given.Count} questions repeat others and are left out");
        CheckPhones([.. sets.SelectMany(set => set).Distinct().Order()], topology, names, warn);

        return new QuestionSet(
        [
            PdfClassQuestions(topology, refineIterations),
            .. Enumerable.Range(0, contextWidth).Select(key => new KeyQuestions(key, sets, refineIterations)),
        ]);
    }

    /// <summary>{0}, {0, 1} and so on, short of the set of all pdf classes.</summary>
    public static KeyQuestions PdfClassQuestions(Topology topology, int refineIterations = 0) => new(
        Context.PdfClassKey,
        [.. Enumerable.Range(1, topology.MaxPdfClassCount - 1).Select(count => Enumerable.Range(0, count).ToArray())],
        refineIterations);

    private static void CheckPhones(int[] asked, Topology topology, PhoneTable names, Action<string> warn)
    {
        // Phone 0 is the edge of an utterance, which a question may ask about.
        int[] unknown = [.. asked.Where(phone => phone != 0 && !topology.Contains(phone))];
        int[] unasked = [.. topology.Phones.Except(asked)];
        if (unknown.Length > 0)
        {
            string problem = $"the questions ask about phones that the topology lacks: {names.Describe(unknown)}";

            // Kaldi lets them pass as long as they do not outnumber the phones that are left out.
            if (unknown.Length > unasked.Length)
                throw new KlTreeException($"{problem}; take both from the same lang directory");
            warn(problem);
        }

        if (unasked.Length > 0)
            warn($"no question asks about these phones, so no tree can tell them apart: {names.Describe(unasked)}");
    }
}
