using KaldiKlTree.Core.Analysis;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>What a report is made from. The page leaves out whatever part lacks its input.</summary>
internal sealed record ReportInput(string Title, DecisionTree Tree, Topology Topology, PhoneTable Phones)
{
    public IReadOnlyList<(string Name, string Value)> Settings { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<Root>? Roots { get; init; }

    public LeafStatistics? Statistics { get; init; }

    /// <summary>The growth, if it went on past this tree. Otherwise it is replayed from the statistics.</summary>
    public Growth? Growth { get; init; }

    public HeldOutCurve? HeldOut { get; init; }

    /// <summary>The number of leaves that was taken from the curves, before merging.</summary>
    public int? ChosenLeaves { get; init; }

    /// <summary>How the auxiliary network was trained, if one was.</summary>
    public TrainingCurve? Training { get; init; }

    public ComparedTree? Compared { get; init; }
}

/// <summary>A second tree to compare the report's tree with.</summary>
/// <param name="Name">Its file.</param>
/// <param name="Comparison">How the pdfs of the two trees overlap.</param>
/// <param name="Cost">Its summed cost on the report's statistics, if there are any.</param>
internal sealed record ComparedTree(string Name, TreeComparison Comparison, double? Cost);
