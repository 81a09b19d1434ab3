namespace KaldiKlTree.Core.Network;

/// <summary>The right class of a frame, for each softmax that a network may have.</summary>
/// <param name="State">Its monophone state, or its pdf.</param>
/// <param name="Left">The group of the phone before.</param>
/// <param name="Right">The group of the phone after.</param>
internal readonly record struct FrameLabel(int State, int Left = 0, int Right = 0)
{
    /// <summary>Marks a frame that is not learnt from.</summary>
    public static FrameLabel Unused { get; } = new(State: -1);

    public bool IsUsed => State >= 0;

    public int this[int softmax] => softmax switch
    {
        0 => State,
        1 => Left,
        2 => Right,
        _ => throw new ArgumentOutOfRangeException(nameof(softmax)),
    };

    public static int CountUsed(ReadOnlySpan<FrameLabel> labels)
    {
        int count = 0;
        foreach (FrameLabel label in labels)
            count += label.IsUsed ? 1 : 0;
        return count;
    }
}
