using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;

namespace KaldiKlTree.Cli.Commands;

/// <summary>The options that say which row of a table goes with each frame of an alignment.</summary>
internal sealed class MatchingOptionSet : IOptionSet
{
    public Option<int?> Stride { get; } = Option.Integer(
        "--stride", "Each row stands for N aligned frames: 2 for a 20 ms network.", 1, RowMatching.MaxStride);

    public Option<int> Tolerance { get; } = Option.Integer(
        "--length-tolerance",
        0,
        "Accept N rows too many, which are dropped at the end, or too few, which repeat the last.",
        0, Limits.FramesInUtterance);

    public IEnumerable<Option> Options => [Stride, Tolerance];

    public RowMatching Bind(CommandContext context) =>
        new() { Stride = context.Get(Stride), Tolerance = context.Get(Tolerance) };
}
