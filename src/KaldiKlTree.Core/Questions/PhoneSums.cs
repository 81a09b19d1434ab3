using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Questions;

/// <summary>The chosen states of each central phone, pooled. A group's number is its phone's id.</summary>
/// <remarks>The contexts of all those states are added in one run, which is Kaldi's order of summation.</remarks>
internal sealed class PhoneSums
{
    private readonly int[] _pdfClasses;

    /// <summary>Starts with no contexts, for a caller that will <see cref="Add"/> them.</summary>
    /// <param name="layout">A dense layout, with the moments to keep.</param>
    /// <param name="contexts">An empty summary.</param>
    /// <param name="pdfClasses">The chosen states.</param>
    public PhoneSums(StatisticsLayout layout, ContextSummary contexts, IEnumerable<int> pdfClasses)
    {
        _pdfClasses = [.. pdfClasses];
        Contexts = contexts;
        Sums = new GroupSums(layout, groups: 1);
    }

    /// <summary>Pools a whole table.</summary>
    public PhoneSums(
        StatisticsTable statistics, int centralPosition, IEnumerable<int> pdfClasses, ParallelOptions? parallel = null)
    {
        _pdfClasses = [.. pdfClasses];
        Contexts = statistics.Summarize(centralPosition);
        int phones = Context.ValueOf(Contexts.ValueCounts, centralPosition);
        Sums = GroupSums.Of(statistics, Math.Max(phones, 1), PhoneOf, parallel);
    }

    /// <summary>All contexts, whether their states are chosen or not.</summary>
    public ContextSummary Contexts { get; }

    public GroupSums Sums { get; }

    public void Add(ReadOnlySpan<int> context, SumsView sums)
    {
        Contexts.Add(context);
        if (PhoneOf(context) is >= 0 and int phone)
        {
            Sums.EnsureCount(phone + 1);
            sums.AddTo(Sums.Layout, Sums.Extend(phone, contexts: 1));
        }
    }

    /// <summary>The central phone, or a negative number if the state is not chosen.</summary>
    private int PhoneOf(ReadOnlySpan<int> context)
    {
        foreach (int pdfClass in _pdfClasses)
        {
            if (pdfClass == context[0])
                return Context.ValueOf(context, Contexts.CentralPosition);
        }

        return -1;
    }
}
