using KaldiKlTree.Core.Accumulation;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>The <see cref="InputKind"/>s that hold a network's output.</summary>
internal enum PosteriorForm
{
    Posteriors = InputKind.Posteriors,
    LogPosteriors = InputKind.LogPosteriors,
    Logits = InputKind.Logits,

    /// <summary>In a <see cref="NetworkOutput"/>, the classes that a frame did not list are 0.</summary>
    SparsePosteriors = InputKind.SparsePosteriors,
}

/// <summary>What a network made of one utterance.</summary>
/// <param name="Key">The utterance.</param>
/// <param name="Place">How a message names it, such as <c>post.ark: key 'a'</c>.</param>
/// <param name="Form">What the values are.</param>
/// <param name="Values">Frame after frame.</param>
/// <param name="Classes">Values in a frame; may be 0 if there are no frames.</param>
internal sealed record NetworkOutput(string Key, string Place, PosteriorForm Form, float[] Values, int Classes)
{
    public int FrameCount => Values.Length / Math.Max(Classes, 1);

    public ReadOnlySpan<float> this[int frame] => Values.AsSpan(frame * Classes, Classes);

    /// <summary>The same output, with a row for each of so many frames.</summary>
    public NetworkOutput SpreadOver(int frames, RowMatching matching)
    {
        float[] spread = [];
        ErrorContext.At(Place, () => matching.Spread(new UtteranceFrames(Values, Classes), frames, ref spread));
        return spread is [] ? this : this with { Values = spread };
    }
}
