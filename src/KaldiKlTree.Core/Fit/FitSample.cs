namespace KaldiKlTree.Core.Fit;

/// <summary>The start of one utterance, as far as the check of fit needs it.</summary>
/// <param name="Key">The utterance.</param>
/// <param name="States">The monophone state of each frame; −1 for silence.</param>
/// <param name="Winners">The class with the largest posterior in each frame.</param>
internal sealed record Excerpt(string Key, int[] States, int[] Winners);

/// <summary>A few utterances of a table, in which to see how the posteriors fit the alignments.</summary>
/// <param name="Excerpts">In the order of the table.</param>
/// <param name="Values">How many posteriors were looked at.</param>
/// <param name="FlooredValues">How many of them are 0, or equal to their row's least.</param>
internal sealed record FitSample(Excerpt[] Excerpts, long Values, long FlooredValues)
{
    /// <summary>Parts of some rows of speech, if they are logits; see <see cref="ColumnCorrelation"/>.</summary>
    public float[][] Probes { get; init; } = [];

    public static FitSample Join(IReadOnlyList<FitSample> parts) => new(
        [.. parts.SelectMany(part => part.Excerpts)],
        parts.Sum(part => part.Values),
        parts.Sum(part => part.FlooredValues))
    {
        Probes = [.. parts.SelectMany(part => part.Probes)],
    };
}
