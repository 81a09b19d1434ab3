using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Questions;

/// <summary>Statistics pooled by central phone and pdf class, which is all that clustering phones needs.</summary>
/// <param name="States">The sums of group <c>phone × PdfClassCount + pdf class</c>.</param>
/// <param name="PdfClassCount">No phone has more pdf classes than this.</param>
internal sealed record MonophoneSums(GroupSums States, int PdfClassCount)
{
    /// <summary>The phones that have frames, with each pdf class that they have them in.</summary>
    public IEnumerable<(int Phone, int PdfClass)> Seen =>
        Enumerable.Range(0, States.Count).Where(state => States.FramesIn(state) > 0)
            .Select(state => Math.DivRem(state, PdfClassCount));

    /// <summary>The number of contexts in each pdf class that has any.</summary>
    public IReadOnlyDictionary<int, int> ContextsInPdfClass => Seen
        .AggregateBy(state => state.PdfClass, 0, (sum, state) => sum + States.ContextsIn(GroupOf(state)))
        .ToDictionary();

    /// <param name="statistics">The table, or one shard of it.</param>
    /// <param name="centralPosition">The place of the central phone in a context.</param>
    /// <param name="topology">It sets the number of groups, so that all shards have the same.</param>
    /// <param name="parallel">How to share the work.</param>
    public static MonophoneSums Of(
        StatisticsTable statistics, int centralPosition, Topology topology, ParallelOptions parallel)
    {
        int classes = topology.MaxPdfClassCount;
        GroupSums states = GroupSums.Of(
            statistics,
            (topology.Phones[^1] + 1) * classes,
            context => (Context.ValueOf(context, centralPosition) * classes) + context[0],
            parallel);
        return new MonophoneSums(states, classes);
    }

    /// <summary>Pools the chosen pdf classes of each phone. A group's number is its phone's id.</summary>
    public GroupSums ByPhone(IReadOnlyCollection<int> pdfClasses)
    {
        var phones = new GroupSums(States.Layout, States.Count / PdfClassCount);
        foreach ((int phone, int pdfClass) in Seen.Where(state => pdfClasses.Contains(state.PdfClass)))
        {
            int state = GroupOf((phone, pdfClass));
            Span<double> sum = phones.Extend(phone, States.ContextsIn(state));
            Rows.Add(sum, States[state], sum);
        }

        return phones;
    }

    private int GroupOf((int Phone, int PdfClass) state) => (state.Phone * PdfClassCount) + state.PdfClass;
}
