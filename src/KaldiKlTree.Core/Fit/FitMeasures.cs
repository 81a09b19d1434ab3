namespace KaldiKlTree.Core.Fit;

/// <summary>How well a network's posteriors fit the alignments, measured on a sample.</summary>
/// <param name="Frames">The frames of speech in the sample.</param>
/// <param name="Fit">
/// The share of the states' entropy that the winning class tells; see <see cref="StateInformation"/>.
/// </param>
/// <param name="BestLag">The frames by which the posteriors must be read later to fit best.</param>
/// <param name="BestFit">The fit at that lag.</param>
/// <param name="Leader">The class that wins most.</param>
/// <param name="LeaderShare">Its share of the speech.</param>
/// <param name="FitWithoutLeader">If it wins most frames, the fit of the others.</param>
/// <param name="FlooredShare">The share of the values that are 0, or equal to their row's least.</param>
/// <param name="Division">Set if some utterances disagree with the rest.</param>
/// <param name="Correlation">Set for logits, unless they are too few.</param>
internal sealed record FitMeasures(
    int Frames,
    double Fit,
    int BestLag,
    double BestFit,
    int Leader,
    double LeaderShare,
    double? FitWithoutLeader,
    double FlooredShare,
    Division? Division,
    ColumnCorrelation? Correlation)
{
    private const int MinFrames = 1000, MinStates = 6;

    /// <summary>A state lasts about three frames, so lags are tried in such steps, and then around the best.</summary>
    private const int MaxLag = 48, LagStep = 3;

    private const int RoughStep = 4;

    /// <summary>Null if the sample is too small to tell anything.</summary>
    public static FitMeasures? Of(FitSample sample)
    {
        var information = new StateInformation(sample.Excerpts);
        if (information is not { Frames: >= MinFrames, StateCount: >= MinStates, IsMeasurable: true })
            return null;

        // A part of the sample is enough to find where the peak is.
        var rough = new StateInformation([.. sample.Excerpts.Where((_, index) => index % RoughStep == 0)]);
        int lag = Enumerable.Sequence(-MaxLag, MaxLag, LagStep).OrderBy(Math.Abs).MaxBy(rough.ShareAt);
        lag = new[] { 0, lag, lag - 1, lag + 1, lag - 2, lag + 2 }.Distinct().MaxBy(information.ShareAt);
        (int leader, double leaderShare) = information.Leader();
        return new FitMeasures(
            information.Frames,
            information.ShareAt(0),
            lag,
            information.ShareAt(lag),
            leader,
            leaderShare,
            leaderShare > 0.5 ? FitWithout(leader, sample) : null,
            (double)sample.FlooredValues / Math.Max(1, sample.Values),
            UtteranceAgreement.FindDivision(sample.Excerpts),
            ColumnCorrelation.Of(sample.Probes));
    }

    /// <summary>0 if the other classes win too few frames to tell.</summary>
    private static double FitWithout(int leader, FitSample sample) =>
        new StateInformation(sample.Excerpts, leader) is { Frames: >= MinFrames / 2 } others ? others.ShareAt(0) : 0;
}
