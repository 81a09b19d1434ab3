namespace KaldiKlTree.Core.Hmm;

/// <summary>The frames of one phone in an utterance.</summary>
/// <param name="Phone">The phone's id.</param>
/// <param name="Start">Its first frame, from 0.</param>
/// <param name="Length">The number of its frames.</param>
public readonly record struct PhoneSegment(int Phone, int Start, int Length)
{
    internal int End => Start + Length;

    internal Range Frames => Start..End;
}
