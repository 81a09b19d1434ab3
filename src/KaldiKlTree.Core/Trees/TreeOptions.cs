using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Core.Trees;

/// <summary>When growth stops, and what is merged then. The defaults are those of <c>kltree build-tree</c>.</summary>
public sealed record TreeOptions
{
    /// <summary>How splits are scored. By default, the criterion that goes with the statistics.</summary>
    public CriterionKind? Criterion { get; init; }

    /// <summary>The most leaves, before merging and rounding; 0 for no limit.</summary>
    public int MaxLeaves { get; init; }

    /// <summary>If more than <see cref="MaxLeaves"/>, the tree grows to this size and is then pruned back.</summary>
    public int GrowLeaves { get; init; }

    /// <summary>
    /// The gain that a split must exceed. By default 300 for the Gaussian criterion without <see cref="MdlFactor"/>,
    /// and otherwise 0.
    /// </summary>
    public double? Threshold { get; init; }

    /// <summary>The least frames in a child. By default 0 for the Gaussian criterion, and otherwise 100.</summary>
    public double? MinCount { get; init; }

    /// <summary>
    /// If positive, a split must also gain more than this × dimension × log(frames of its root). For a full covariance
    /// of dimension d, d(d + 3)/4 takes the place of the dimension.
    /// </summary>
    public double MdlFactor { get; init; }

    /// <summary>
    /// Leaves of one root are merged while that loses no more than this: 0 for no merging, and negative for the least
    /// gain of any split.
    /// </summary>
    public double MergeThreshold { get; init; } = -1;

    /// <summary>Whether more leaves are merged, until their number is a multiple of 8.</summary>
    public bool RoundLeaves { get; init; } = true;

    /// <summary>How many threads to use. The tree does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>How far growth goes: to the larger of the two sizes. Null for no limit.</summary>
    internal int? MaxGrownLeaves => MaxLeaves > 0 ? Math.Max(MaxLeaves, GrowLeaves) : null;
}
