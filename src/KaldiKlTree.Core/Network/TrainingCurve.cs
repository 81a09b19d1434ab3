namespace KaldiKlTree.Core.Network;

/// <summary>The mean cross-entropy of a frame, in nats, after so many epochs.</summary>
internal readonly record struct LossPoint(double Epoch, double Loss);

/// <summary>How training went.</summary>
/// <param name="Training">The loss of the batches since the point before.</param>
/// <param name="HeldOut">The loss of frames that were never trained on. The last point is the final network's.</param>
/// <param name="Accuracy">The share of held-out frames whose label has the largest posterior.</param>
/// <param name="PriorLoss">The held-out loss of a guess that knows only how frequent each label is.</param>
/// <param name="Steps">The batches that were trained on.</param>
internal sealed record TrainingCurve(
    LossPoint[] Training, LossPoint[] HeldOut, double Accuracy, double PriorLoss, long Steps)
{
    /// <summary>
    /// The least share of <see cref="PriorLoss"/> that a network must remove. Features of other utterances remove a
    /// few per cent, because most utterances start and end in silence.
    /// </summary>
    private const double MinImprovement = 0.12;

    private const int FewSteps = 60;

    public double FinalLoss => HeldOut[^1].Loss;

    public static KlTreeException Diverged(string finding, double learningRate) => new(
        $"training diverged: {finding}; the likely cause is too high a {Setting.LearningRate.Name} "
        + $"(it is {learningRate}), or else a few huge values among the features");

    /// <exception cref="KlTreeException">The network is of no use. The caller adds the features' name.</exception>
    public void RequireLearning(NetworkOptions options)
    {
        if (FinalLoss < (1 - MinImprovement) * PriorLoss)
            return;

        // Sound training never does much worse than its first, uniform posteriors.
        double worst = Training.Max(point => point.Loss);
        if (worst > 2 * PriorLoss)
            throw Diverged($"the loss rose to {worst:G3}, where guessing gives {PriorLoss:G3}", options.LearningRate);

        string cause =
            options.LearningRate < new NetworkOptions().LearningRate / 10 ? $"too low a {Setting.LearningRate.Name}"
            : Steps < FewSteps ? $"too little training ({Steps} batches); give more speech or {Setting.Epochs.Name}"
            : "features that do not belong to the alignments; check that both were made from the same audio, and "
                + "that each key has its own utterance";
        throw new KlTreeException(
            $"the network has learnt next to nothing: its held-out loss is {FinalLoss:G3}, where guessing gives "
            + $"{PriorLoss:G3}, and it gets {100 * Accuracy:F1}% of the frames right. The likely cause is {cause}");
    }
}
