using System.Text.Json.Serialization;

namespace KaldiKlTree.Core.Trees;

/// <summary>A step of a <see cref="Growth"/>. Yes keeps the leaf's number, and no takes the next.</summary>
/// <param name="Root">The leaf of the starting tree that this lies below.</param>
/// <param name="Leaf">The leaf that is split.</param>
/// <param name="Key">−1 for the pdf class, else a position in the context window.</param>
/// <param name="Question">The index among the key's questions; if refined, of the one it started from, or −1.</param>
/// <param name="YesValues">The values that answer yes, ascending.</param>
/// <param name="Gain">What the criterion gains.</param>
/// <param name="YesFrames">The frames of the yes child.</param>
/// <param name="NoFrames">The frames of the no child.</param>
internal sealed record Split(
    int Root, int Leaf, int Key, int Question, int[] YesValues, double Gain, double YesFrames, double NoFrames)
{
    /// <summary>A cache, on which no result depends. It is not saved with the split.</summary>
    [JsonIgnore]
    public ChildSums? ChildSums { get; init; }
}
