using KaldiKlTree.Core.Network;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>The figures of a network's training, for the log and the report.</summary>
/// <param name="Shape">The widths of its layers.</param>
/// <param name="TrainingFrames">The frames that it was trained on.</param>
/// <param name="AvailableFrames">The frames that those and the held-out ones were chosen from.</param>
/// <param name="IsHeldOutBySpeaker">Whether whole speakers were held out, and not utterances.</param>
/// <param name="Curve">How the loss fell.</param>
internal sealed record TrainingSummary(
    string Shape, long TrainingFrames, long AvailableFrames, bool IsHeldOutBySpeaker, TrainingCurve Curve)
{
    public (string Name, string Value)[] ToRows()
    {
        string heldOut = IsHeldOutBySpeaker ? "speakers" : "utterances";
        string losses = string.Join(", ", Curve.HeldOut.Select(point => $"{point.Loss:F3}"));
        return
        [
            ("Network", $"{Shape}, trained on {TrainingFrames:N0} of {AvailableFrames:N0} frames"),
            ("Held-out accuracy", $"{100 * Curve.Accuracy:F1}% of the frames of unheard {heldOut}"),
            ("Held-out loss", $"{losses} (guessing gives {Curve.PriorLoss:F3})"),
        ];
    }
}
