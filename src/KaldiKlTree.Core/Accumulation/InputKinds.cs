using System.Diagnostics;
using System.Numerics.Tensors;

namespace KaldiKlTree.Core.Accumulation;

/// <summary>
/// Detects the form of a network's output from the values of one utterance, whose frames lie end to end.
/// </summary>
internal static class InputKinds
{
    /// <summary>Posteriors, log-posteriors, or else logits.</summary>
    /// <exception cref="KlTreeException">
    /// The values look like features. The caller adds the file and the key.
    /// </exception>
    public static InputKind Detect(ReadOnlySpan<float> values, int dimension)
    {
        var profile = ValueProfile.OfFrames(values, dimension);
        InputKind kind = Classify(profile);
        if (kind == InputKind.Logits && profile.HasUnevenScales)
        {
            throw new KlTreeException(
                "expected a network's posteriors, found values that look like acoustic features: they are not " +
                "normalised, and the columns differ widely in scale; give the network's output, or say " +
                $"{Setting.Input.Is("features")} for a Gaussian tree, " +
                $"or {Setting.Input.Is("logits")} if they are logits");
        }

        return kind;
    }

    /// <summary>Refuses values that are plainly not of the stated kind.</summary>
    /// <exception cref="KlTreeException">
    /// The values are of another kind. The caller adds the file and the key.
    /// </exception>
    public static void Check(InputKind stated, ReadOnlySpan<float> values, int dimension)
    {
        switch (stated, Classify(ValueProfile.OfFrames(values, dimension)))
        {
            case (InputKind.Posteriors, InputKind.LogPosteriors):
                throw new KlTreeException(
                    $"expected posteriors, found log-posteriors; say {Setting.Input.Is("log-posteriors")}");
            case (InputKind.LogPosteriors or InputKind.Logits, InputKind.Posteriors):
                throw new KlTreeException(
                    $"expected {NameOf(stated)}, found posteriors, which sum to 1; "
                    + $"say {Setting.Input.Is("posteriors")}");
        }
    }

    /// <summary>Refuses an utterance of posteriors in a table that began with logits.</summary>
    /// <exception cref="KlTreeException">
    /// The utterance holds posteriors. The caller adds the file and the key.
    /// </exception>
    public static void RefusePosteriorsAmongLogits(ReadOnlySpan<float> values, int dimension)
    {
        // A quick exit: a frame of logits nearly always has a negative value, which rules out posteriors.
        if (values.IsEmpty || TensorPrimitives.Min(values[..dimension]) < PosteriorNormalizer.MinPosterior)
            return;
        if (ValueProfile.OfFrames(values, dimension).LooksLikePosteriors)
        {
            throw new KlTreeException(
                "expected logits, as in the utterances before, found posteriors, which sum to 1; "
                + "make the whole table in one way");
        }
    }

    /// <summary>What users call a kind.</summary>
    public static string NameOf(InputKind kind) => kind switch
    {
        InputKind.Features => "features",
        InputKind.Posteriors => "posteriors",
        InputKind.LogPosteriors => "log-posteriors",
        InputKind.Logits => "logits",
        InputKind.SparsePosteriors => "sparse-posteriors",
        _ => throw new UnreachableException(),
    };

    // Logits get the same arithmetic as log-posteriors, with fewer checks, so they are the safe guess.
    private static InputKind Classify(ValueProfile profile) =>
        profile.LooksLikePosteriors ? InputKind.Posteriors
        : profile.LooksLikeLogPosteriors ? InputKind.LogPosteriors
        : InputKind.Logits;
}
