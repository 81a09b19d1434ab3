namespace KaldiKlTree.Core.Accumulation;

/// <summary>Refuses to add up parts of a corpus whose frames are plainly of different kinds.</summary>
/// <param name="areNormalized">
/// Whether frames were turned into posteriors before they were summed. The three forms of a network's output then
/// give the same sums; otherwise each is a kind of its own.
/// </param>
internal sealed class ShapeAgreement(bool areNormalized)
{
    private (ValueShape Shape, string Source)? _first;

    /// <exception cref="KlTreeException">The part holds another kind of values than an earlier part.</exception>
    public void Include(ValueShape shape, string source)
    {
        if (shape == ValueShape.Unclear)
            return;

        (ValueShape firstShape, string firstSource) = _first ??= (shape, source);
        bool areOutputsOfNetwork = shape != ValueShape.UnevenScales && firstShape != ValueShape.UnevenScales;
        if (shape == firstShape || (areNormalized && areOutputsOfNetwork))
            return;

        throw new KlTreeException(
            $"the values of {source} look like {ValueProfile.Describe(shape)}, but those of {firstSource} look like "
            + $"{ValueProfile.Describe(firstShape)}; compute all jobs alike");
    }
}
