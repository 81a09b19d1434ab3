using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Cli.Tie;

/// <summary>What <c>tie</c> is asked to make. Where its jobs run is no part of that.</summary>
/// <param name="Lang">The lang directory.</param>
/// <param name="Alignments">The alignment directory.</param>
/// <param name="Frames">The rspecifier of the posteriors or features.</param>
/// <param name="Output">The output directory.</param>
internal sealed record TieSettings(string Lang, string Alignments, string Frames, string Output)
{
    public required AccumulationOptions Accumulation { get; init; }

    /// <summary>Whether the user has named the context-independent phones, in place of the lang directory's.</summary>
    public bool HasOwnCiPhones { get; init; }

    public int SubsamplingFactor { get; init; } = 1;

    /// <summary>Its size is the largest that the run can need.</summary>
    public required TreeOptions Tree { get; init; }

    public required TreeSizes Sizes { get; init; }

    public CriterionKind? Criterion { get; init; }

    /// <summary>Null to cluster questions from the data.</summary>
    public string? Questions { get; init; }

    /// <summary>The states by which phones are clustered; empty to choose some that hold data.</summary>
    public int[] PdfClasses { get; init; } = [];

    public int RefineIterations { get; init; }

    /// <summary>1 unless the size is cross-validated.</summary>
    public int Folds { get; init; } = 1;

    public string? Utt2Spk { get; init; }

    public int Shards { get; init; } = 1;

    public bool Binary { get; init; } = true;

    /// <summary>A further place to write the splits to.</summary>
    public string? Splits { get; init; }
}
