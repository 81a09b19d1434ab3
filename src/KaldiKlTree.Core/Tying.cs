using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core;

/// <summary>Builds decision trees that tie the states of phones in context.</summary>
public static class Tying
{
    /// <summary>Does what <c>compile-questions</c> and <c>build-tree</c> do.</summary>
    /// <param name="statistics">From a <see cref="StatisticsBuilder"/>, or from a file.</param>
    /// <param name="window">The contexts that the statistics were summed by.</param>
    /// <param name="roots">Every phone, in the groups that growth starts from.</param>
    /// <param name="questions">Sets of phones, each of which may be asked about at every position.</param>
    /// <param name="options">The size and the criterion, which may be any but overlap.</param>
    /// <param name="warn">Receives warnings about input that is unusual but usable.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ArgumentException">The window, a group or an option is out of range.</exception>
    /// <exception cref="KlTreeException">The statistics, roots, questions and criterion do not agree.</exception>
    public static DecisionTree BuildTree(
        StatisticsTable statistics,
        ContextWindow window,
        IEnumerable<PhoneGroup> roots,
        IEnumerable<int[]> questions,
        TreeOptions? options = null,
        Action<string>? warn = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(statistics);
        ArgumentNullException.ThrowIfNull(roots);
        ArgumentNullException.ThrowIfNull(questions);
        window.ThrowIfInvalid();
        options ??= new TreeOptions();
        warn ??= _ => { };
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.Threads);
        double?[] numbers = [options.Threshold, options.MinCount, options.MdlFactor, options.MergeThreshold];
        if (numbers.Any(number => number is double.NaN))
            throw new ArgumentException("No option may be NaN.", nameof(options));

        PhoneGroup[] groups = [.. roots];
        Topology topology = TopologyOf(groups);
        var setup = new TreeSetup(
            window,
            [.. groups.Select(group => new Root([.. group.Phones], group.Shared, group.Split))],
            topology.PdfClassCounts(),
            QuestionCompiler.Compile(questions, topology, window.Width, warn));
        setup.Check(warn);
        setup.WarnOfUnseen(setup.Check(statistics), warn);
        Criterion criterion = CriterionFor(statistics, options.Criterion, warn);
        return new TreeBuilder(setup, criterion, options, warn) { Cancellation = cancellation }.Build(statistics).Tree;
    }

    /// <summary>Makes questions as <c>cluster-phones</c> does: nested sets of phones that sound alike.</summary>
    /// <param name="statistics">From a <see cref="StatisticsBuilder"/>, or from a file.</param>
    /// <param name="window">The contexts that the statistics were summed by.</param>
    /// <param name="phoneSets">Every phone, in sets that no question may separate.</param>
    /// <param name="pdfClass">The state by which phones are compared.</param>
    /// <param name="criterion">By default, the one that goes with the statistics.</param>
    /// <exception cref="ArgumentException">The window or a phone is out of range.</exception>
    /// <exception cref="KlTreeException">The statistics hold nothing for those phones in that state.</exception>
    public static IReadOnlyList<int[]> ClusterPhones(
        StatisticsTable statistics,
        ContextWindow window,
        IEnumerable<int[]> phoneSets,
        int pdfClass = 1,
        CriterionKind? criterion = null)
    {
        ArgumentNullException.ThrowIfNull(statistics);
        ArgumentNullException.ThrowIfNull(phoneSets);
        window.ThrowIfInvalid();
        int[][] sets = [.. phoneSets];
        if (sets.Any(set => set.ContainsAnyExceptInRange(1, Limits.PhoneId)))
            throw new ArgumentOutOfRangeException(nameof(phoneSets), "Phones are numbered from 1.");
        statistics.RequireWindow(window, "the statistics");
        GroupSums sums = new PhoneSums(statistics, window.CentralPosition, [pdfClass]).Sums;
        Criterion likeness = CriterionFor(statistics, criterion, warn: _ => { });
        return new PhoneClusterer(sums, sets, likeness, PhoneTable.Unnamed, warn: _ => { }).Questions();
    }

    private static Criterion CriterionFor(StatisticsTable statistics, CriterionKind? kind, Action<string> warn)
    {
        var info = CriterionInfo.For(statistics.Layout.Kind, kind);
        if (GaussianContent.IsTakenForLogits(statistics.Layout.Kind, info))
            GaussianContent.RequireLogits(GaussianContent.ShapeOf(statistics), info, "the statistics", warn);
        return Criterion.Create(info.Kind, statistics.Layout);
    }

    private static Topology TopologyOf(PhoneGroup[] roots)
    {
        static bool IsValid(PhoneGroup root) =>
            root is { Phones: [> 0, ..] and [.., <= Limits.PhoneId], PdfClasses: >= 1 and <= Limits.PdfClass };
        if (roots.Length == 0 || !roots.All(IsValid))
        {
            throw new ArgumentException(
                "There must be a group, and each needs phones from 1 up and at least one state.", nameof(roots));
        }

        static TopologyEntry EntryOf(PhoneGroup root) => new([.. root.Phones], PhoneHmm.LeftToRight(root.PdfClasses));
        return new Topology(roots.Select(EntryOf));
    }
}
