using KaldiKlTree.Core.Accumulation;

namespace KaldiKlTree.Core.Fit;

/// <summary>Words a warning for each sign that posteriors would give a useless tree.</summary>
/// <param name="Measures">What the sample showed.</param>
/// <param name="Classes">The columns of the table.</param>
/// <param name="Matching">How its rows went with the frames.</param>
internal sealed record FitJudge(FitMeasures Measures, int Classes, RowMatching Matching)
{
    /// <summary>Below this fit, the posteriors are of other speech or of none.</summary>
    private const double NoFit = 0.04;

    /// <summary>The frames that a CTC model does not give to its blank fit at least this well.</summary>
    private const double MinFitBesideBlank = 0.15;

    /// <summary>
    /// Features reach a fit of 21%, and small networks for other speech have as little as 12%. Between these limits,
    /// the correlation of the columns decides.
    /// </summary>
    private const double MinLogitFit = 0.1, MaxFeatureFit = 0.3;

    /// <summary>Cepstra and LDA features correlate by up to 0.2, and logits by about 0.3 to 0.5.</summary>
    private const double MinLogitCorrelation = 0.23;

    /// <summary>Adjacent bands of a filter bank correlate by 0.9, and adjacent logits by up to 0.75.</summary>
    private const double MaxAdjacentLogitCorrelation = 0.85;

    /// <summary>Acoustic features have at least this many columns. Fewer classes have a low fit by nature.</summary>
    private const int MinFeatureColumns = 12;

    /// <summary>A lag is clear if it raises the fit by this factor.</summary>
    private const double ClearGain = 1.1;

    private const double MaxFlooredShare = 0.1;

    /// <summary>With fewer classes, such as voiced and unvoiced, one may well win most frames.</summary>
    private const int MinClassesForLeader = 8;

    /// <summary>Whether the values were taken for logits only because they are not normalised.</summary>
    public bool AreLogitsGuessed { get; init; }

    public bool IsSparse { get; init; }

    /// <summary>Whether the criterion averages logarithms, in which the smallest posteriors weigh most.</summary>
    public bool UsesLogarithms { get; init; }

    /// <summary>The gravest comes first.</summary>
    public IEnumerable<string> Warnings()
    {
        // Each of these lowers the fit, and so would also pass for those after it.
        string? cause = Lag() ?? Blank() ?? Mixture() ?? Features() ?? Leader() ?? Unrelated();
        return new[] { cause, Measures.BestFit < NoFit ? null : Floor() }.OfType<string>();
    }

    private static string Percent(double share) => $"{100 * share:0}%";

    private string? Lag()
    {
        int frames = Math.Abs(Measures.BestLag) * Matching.Step, stride = Matching.Stride ?? Matching.Step;

        // Two aligners may differ by a frame, and a row may stand anywhere among its frames.
        if (frames < Math.Max(2, stride) || Measures.BestFit < Math.Max(2 * NoFit, ClearGain * Measures.Fit))
            return null;

        int rows = (frames + (stride / 2)) / stride;
        string cure = Measures.BestLag > 0
            ? $"drop the first {rows} rows of each matrix"
            : $"repeat the first row of each matrix {rows} more times";
        return $"the posteriors come {frames} frames {(Measures.BestLag > 0 ? "later" : "earlier")} than the "
            + $"alignments: the fit is {Percent(Measures.Fit)} as given, and {Percent(Measures.BestFit)} at that lag; "
            + $"{cure}, and give {Setting.LengthTolerance.Is(rows + Matching.Tolerance)}";
    }

    private string? Blank() => Classes >= MinClassesForLeader && Measures.FitWithoutLeader >= MinFitBesideBlank
        ? $"{LeaderText}, as the blank of a CTC model does, so most frames say nothing of their phone; remove that "
            + "column from the logits, or give a data directory, on which tie trains its own network"
        : null;

    private string LeaderText => $"class {Measures.Leader} wins {Percent(Measures.LeaderShare)} of the speech";

    private string? Mixture() => Measures.Division is not { } division
        ? null
        : $"about {Percent(division.Share)} of the utterances, such as '{string.Join("' and '", division.Keys)}', "
            + $"disagree with the rest, such as '{division.OtherKey}': in the same state, the same class wins "
            + $"{Percent(division.Across)} of the time between the two groups, and {Percent(division.Within)} within "
            + "the rest; compute all posteriors with one network, from the audio that was aligned";

    private string? Features()
    {
        bool mayBeFeatures = AreLogitsGuessed && Classes >= MinFeatureColumns && Measures.FlooredShare < 0.5;
        if (!mayBeFeatures || Measures.Fit >= MaxFeatureFit)
            return null;

        string sign = Measures.Correlation switch
        {
            { Overall: < MinLogitCorrelation and var overall } =>
                $", and their columns correlate by only {overall:0.00}, as cepstra and LDA features do",
            { Adjacent: > MaxAdjacentLogitCorrelation and var adjacent } =>
                $", and adjacent columns correlate by {adjacent:0.00}, as those of a filter bank do",
            _ => "",
        };
        if (sign is "" && Measures.Fit >= MinLogitFit)
            return null;

        return $"the values are not normalised, so they were taken for logits, but their fit is only "
            + $"{Percent(Measures.Fit)}, like that of acoustic features{sign}; for features give "
            + $"{Setting.TrainNetwork.Name}, or {Setting.Input.Is("features")} for a Gaussian tree; for logits, say "
            + Setting.Input.Is("logits");
    }

    private string? Leader() => Classes >= MinClassesForLeader && Measures.FitWithoutLeader is not null
        ? $"{LeaderText}, and the fit is {Percent(Measures.Fit)}; check that the network was given the kind of "
            + "features that it was trained on"
        : null;

    private string? Unrelated() => Measures.BestFit < NoFit
        ? $"the posteriors tell next to nothing of the aligned states: the fit is {Percent(Measures.Fit)}; check that "
            + "each key has the output of a trained network for its own audio"
        : null;

    private string? Floor()
    {
        if (!UsesLogarithms || (!IsSparse && Measures.FlooredShare < MaxFlooredShare))
            return null;

        string found = IsSparse
            ? "sparse posteriors leave most classes at 0"
            : $"{Percent(Measures.FlooredShare)} of the values are 0 or at a floor, as after rounding or pruning";
        return $"{found}, and this criterion weighs such values most; give {Setting.Criterion.Is("reverse-kl")}, or "
            + "the log-posteriors of all classes at full precision";
    }
}
