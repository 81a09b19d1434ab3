namespace KaldiKlTree.Pipeline.Tie;

/// <summary>The limit on leaves: one size, a sweep over several, or none for cross-validation to pick.</summary>
/// <param name="Sizes">Ascending. A lone 0 sets no limit, as in Kaldi.</param>
internal sealed record TreeSizes(params int[] Sizes)
{
    public static TreeSizes Auto { get; } = new([]);

    public bool IsAuto => Sizes is [];

    public bool IsSweep => Sizes.Length > 1;
}
