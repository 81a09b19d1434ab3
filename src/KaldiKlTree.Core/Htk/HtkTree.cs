namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Where an answer leads: to the macro of a tied state or, if that is null, to a split of the same tree.
/// </summary>
internal readonly record struct HtkBranch(string? Macro, int Split = 0);

internal sealed record HtkSplit(HtkQuestion Question, HtkBranch No, HtkBranch Yes);

/// <summary>The tree of one state of one phone. Each split is reached by exactly one branch.</summary>
/// <param name="Phone">The central phone.</param>
/// <param name="State">From <see cref="ModelName.FirstState"/>.</param>
/// <param name="Top">Split 0, or the only leaf.</param>
/// <param name="Splits">Each after the split that leads to it.</param>
internal sealed record HtkTree(string Phone, int State, HtkBranch Top, IReadOnlyList<HtkSplit> Splits)
{
    /// <summary>The file and line, for messages.</summary>
    public string Place { get; init; } = "";

    public IEnumerable<string> Macros =>
        Splits.SelectMany(split => new[] { split.No, split.Yes }).Append(Top).Select(b => b.Macro).OfType<string>();
}

/// <summary>What HHEd's <c>ST</c> command saves and <c>LT</c> loads.</summary>
internal sealed record HtkForest(IReadOnlyList<HtkQuestion> Questions, IReadOnlyList<HtkTree> Trees);
