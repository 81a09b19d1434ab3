using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>How a tree is to be scored, or how it was. Whatever is null is left open, or does not apply.</summary>
internal sealed record CriterionRecord
{
    public CriterionKind? Criterion { get; init; }

    /// <summary>The name of the statistics that are scored.</summary>
    public string? Statistics { get; init; }

    /// <summary>The name of the codebook, for a criterion that needs one.</summary>
    public string? Codebook { get; init; }

    /// <summary>The name of a recipe's own statistics, if <see cref="Statistics"/> replace them.</summary>
    public string? InPlaceOf { get; init; }

    /// <summary>The checksum of <see cref="InPlaceOf"/>, in a record that holds for that content alone.</summary>
    public string? Checksum { get; init; }

    /// <summary>Where the choice came from, in words.</summary>
    public string? ChosenBy { get; init; }

    public bool IsEmpty => this == new CriterionRecord();
}
