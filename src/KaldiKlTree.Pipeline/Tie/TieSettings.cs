using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Tie;

/// <summary>What <c>tie</c> is asked to make. Where its jobs run is no part of that.</summary>
/// <param name="Lang">The lang directory.</param>
/// <param name="Alignments">The alignment directory.</param>
/// <param name="Frames">A data directory, the rspecifier of posteriors or features, or <c>stats:FILE</c>.</param>
/// <param name="Output">The output directory.</param>
internal sealed record TieSettings(string Lang, string Alignments, string Frames, string Output)
{
    public const int DefaultFolds = 4;

    /// <summary>If set, the frames come from the caller's code, and <see cref="Frames"/> only names them.</summary>
    public SuppliedFrames? SuppliedFrames { get; init; }

    /// <summary>By default, a network's output in the form that its values show.</summary>
    public AccumulationOptions Accumulation { get; init; } = new() { Input = null };

    /// <summary>Whether the user has named the context-independent phones, in place of the lang directory's.</summary>
    public bool HasOwnCiPhones { get; init; }

    /// <summary>
    /// Frames of the alignments for each frame of the new system; with a network, frames of its features. Null keeps
    /// the rate of the alignments.
    /// </summary>
    public int? SubsamplingFactor { get; init; }

    /// <summary>Whether to train a network on any table of features. A data directory needs no such word.</summary>
    public bool TrainsNetwork { get; init; }

    /// <summary>How a network is trained, if one is.</summary>
    public NetworkOptions Training { get; init; } = new();

    /// <summary>The file of a network that was trained before, to take the features through.</summary>
    public string? Network { get; init; }

    /// <summary>Whether the new alignments keep the old length, by interleaving those of all offsets.</summary>
    public bool RepeatFrames { get; init; }

    /// <summary>When growth stops and what is merged. <see cref="Sizes"/> takes the place of its size.</summary>
    public TreeOptions Tree { get; init; } = new();

    public TreeSizes Sizes { get; init; } = TreeSizes.Auto;

    /// <summary>Null for the criterion that goes with the frames.</summary>
    public CriterionKind? Criterion { get; init; }

    /// <summary>Null to cluster questions from the data.</summary>
    public string? Questions { get; init; }

    /// <summary>The states by which phones are clustered; empty to choose some that hold data.</summary>
    public int[] PdfClasses { get; init; } = [];

    public int RefineIterations { get; init; }

    /// <summary>The folds by which a size is picked, if none is given.</summary>
    public int ValidationFolds { get; init; } = DefaultFolds;

    public string? Utt2Spk { get; init; }

    public int Shards { get; init; } = 1;

    public bool Binary { get; init; } = true;

    /// <summary>A further place to write the splits to.</summary>
    public string? Splits { get; init; }

    /// <summary>Where to write the summed statistics, with the sums that any criterion needs.</summary>
    public string? StatisticsOutput { get; init; }

    /// <summary>Whether to stop once <see cref="StatisticsOutput"/> is written.</summary>
    public bool StopsAtStatistics { get; init; }

    /// <summary>The parts that the statistics are kept in: 1 unless the size is cross-validated.</summary>
    public int Folds => Sizes.IsAuto && !StopsAtStatistics ? ValidationFolds : 1;

    /// <summary>The options of growth, up to the largest size that the run can need.</summary>
    public TreeOptions Growth => Tree with { MaxLeaves = Sizes.IsAuto ? HeldOutCurve.MaxLeaves : Sizes.Sizes[^1] };
}
