using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>What a tree is grown over, and the checks that its parts and the statistics belong together.</summary>
/// <param name="Window">The contexts.</param>
/// <param name="Roots">Where growth starts.</param>
/// <param name="PdfClassCounts">For each phone id, its number of pdf classes in the topology; 0 if it has none.</param>
/// <param name="Questions">What a split may ask.</param>
internal sealed record TreeSetup(
    ContextWindow Window, IReadOnlyList<Root> Roots, int[] PdfClassCounts, QuestionSet Questions)
{
    private const string SameLang = "take them all from the lang directory that the alignments came from";

    public PhoneTable Names { get; init; } = PhoneTable.Unnamed;

    /// <summary>What messages call the inputs: their files, where they have any.</summary>
    public (string Roots, string Topology, string Questions, string Statistics) Sources { get; init; } =
        ("the roots", "the topology", "the questions", "the statistics");

    public int PdfClassCountOf(int phone) => PdfClassCounts.ElementAtOrDefault(phone);

    /// <summary>Fails if no tree can be grown, and warns of a tree that Kaldi's later steps would fail on.</summary>
    public void Check(Action<string> warn)
    {
        int[] phones = [.. Roots.SelectMany(root => root.Phones)];
        int[] inTopology = [.. Enumerable.Range(0, PdfClassCounts.Length).Where(phone => PdfClassCounts[phone] > 0)];
        Report(Fail, phones.CountBy(phone => phone).Where(count => count.Value > 1).Select(count => count.Key),
            listed => $"{Sources.Roots}: {listed} stands in more than one root; give each phone one");

        string NotInTopology(string listed) => $"{Sources.Roots}: {listed} not in {Sources.Topology}; {SameLang}";
        IEnumerable<int> unshared = Roots.Where(root => !root.Shared).SelectMany(root => root.Phones);
        Report(Fail, unshared.Except(inTopology), NotInTopology);
        Report(warn, phones.Except(inTopology), NotInTopology);
        Report(warn, inTopology.Except(phones), listed =>
            $"{Sources.Topology}: {listed} not in {Sources.Roots}, so the tree will not be right for them; {SameLang}");

        IEnumerable<int[]> phoneSets = Questions.Keys.Where(key => key.Key >= 0).SelectMany(key => key.Sets);
        Report(warn, phoneSets.SelectMany(set => set).Except([0, .. inTopology]),
            listed => $"{Sources.Questions}: {listed} not in {Sources.Topology}; {SameLang}");

        if (Questions.Keys is [.., { Key: >= 0 and int last }] && last + 1 != Window.Width)
        {
            string oneWindow =
                $"give every stage the same {Setting.ContextWidth.Name} and {Setting.CentralPosition.Name}";
            string width = $"{Setting.ContextWidth.Name} is {Window.Width}";
            if (last >= Window.Width)
                Fail($"{Sources.Questions}: compiled for contexts of {last + 1} phones, but {width}; {oneWindow}");
            warn($"{Sources.Questions}: nothing is asked past position {last}, but {width}; " +
                $"if that is not meant, {oneWindow}");
        }
    }

    /// <summary>Fails if the statistics are of other contexts, phones or states.</summary>
    /// <returns>The central phones that the statistics have.</returns>
    public HashSet<int> Check(StatisticsTable statistics)
    {
        statistics.RequireWindow(Window, Sources.Statistics);
        int[] classesSeen = statistics.Summarize(Window.CentralPosition).PdfClassCounts;
        int[] seen = [.. Enumerable.Range(0, classesSeen.Length).Where(phone => classesSeen[phone] > 0)];
        Report(Fail, seen.Except(Roots.SelectMany(root => root.Phones)),
            listed => $"{Sources.Statistics}: {listed} not in {Sources.Roots}; {SameLang}");
        Report(Fail, seen.Where(phone => PdfClassCountOf(phone) is > 0 and int classes && classesSeen[phone] > classes),
            listed => $"{Sources.Statistics}: more pdf classes for {listed} than {Sources.Topology} has; " +
                "accumulate with a model of that topology (convert-ali carries alignments over to it)");
        return [.. seen];
    }

    /// <summary>Warns once of the roots that have none of the central phones seen.</summary>
    public void WarnOfUnseen(IReadOnlySet<int> seen, Action<string> warn) => Report(
        warn,
        Roots.Where(root => !seen.Overlaps(root.Phones)).SelectMany(root => root.Phones),
        listed => $"no statistics for the roots of {listed}; each keeps a leaf, which is normal on a small corpus");

    private static void Fail(string message) => throw new KlTreeException(message);

    private void Report(Action<string> report, IEnumerable<int> phones, Func<string, string> message)
    {
        if (phones.ToArray() is { Length: > 0 } listed)
            report(message($"{(listed.Length == 1 ? "phone" : "phones")} {Names.Describe(listed)}"));
    }
}
