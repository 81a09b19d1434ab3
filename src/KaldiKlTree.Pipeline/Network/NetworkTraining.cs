using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>Trains an auxiliary network on a corpus, for <c>tie</c> and for <c>aux-train</c>.</summary>
/// <param name="Network">The result.</param>
/// <param name="Speakers">The sums that its input is normalised by.</param>
/// <param name="Summary">How training went.</param>
/// <param name="Counts">What became of the utterances.</param>
internal sealed record NetworkTraining(
    AuxiliaryNetwork Network, SpeakerMoments Speakers, TrainingSummary Summary, UtteranceCounts Counts)
{
    /// <exception cref="KlTreeException">The input is not usable, or the network learns nothing from it.</exception>
    public static NetworkTraining Run(
        FeatureCorpus corpus, TrainingLabels labels, NetworkOptions options, RunContext context)
    {
        var features = FeatureSurvey.Of(corpus, frontEnd: null, context);
        FrontEnd unscaled = UnscaledFrontEnd(corpus, features, options, context);
        NetworkOutputs outputs = labels.Labeller.OutputsFor(options.Targets);
        int[] widths = WidthsOf(unscaled, outputs, options);
        FrameSelection selection = labels.Select(corpus, features, options, context.Io);

        var sample = new TrainingSample(selection.Training, selection.HeldOut, unscaled, labels.FrameStep);
        Fill(sample, corpus, features, context);
        (FrontEnd frontEnd, Example[] training, Example[] heldOut) = sample.Finish();

        float[] priors = AuxiliaryNetwork.PriorsOf(training, outputs.Classes);
        var network = new AuxiliaryNetwork(frontEnd, Layer.CreateRandom(widths, options.Seed), outputs, priors);
        TrainingCurve curve = ErrorContext.At(corpus.Name, () => Train(network, training, heldOut, options, context));
        var summary = new TrainingSummary(
            network.Shape, training.Length, selection.AvailableFrames, selection.IsHeldOutBySpeaker, curve);
        return new NetworkTraining(network, features.Speakers, summary, selection.Counts);
    }

    private static FrontEnd UnscaledFrontEnd(
        FeatureCorpus corpus, FeatureSurvey features, NetworkOptions options, RunContext context)
    {
        float[] deviations = features.Total.Deviations();
        int[] constant = [.. Enumerable.Range(0, deviations.Length).Where(column => deviations[column] == 0)];
        if (constant.Length == deviations.Length)
        {
            throw new KlTreeException(
                $"{corpus.Name}: no column varies within any utterance; check the step that computes the features");
        }

        if (constant is [int first, ..])
        {
            context.Info(
                $"{constant.Length} of {deviations.Length} columns, such as column {first}, never vary within an "
                + "utterance; the network leaves them out.");
        }

        float[] scales = [.. Enumerable.Repeat(1f, (options.DeltaOrder + 1) * deviations.Length)];
        return new FrontEnd(features.Total.Means(), deviations, scales, options.Context, !features.Speakers.IsEmpty);
    }

    private static int[] WidthsOf(FrontEnd frontEnd, NetworkOutputs outputs, NetworkOptions options)
    {
        IEnumerable<int> hidden = Enumerable.Repeat(options.HiddenDimension, options.HiddenLayers);
        int[] widths = [frontEnd.InputLength, .. hidden, outputs.Classes];
        return widths.Zip(widths[1..], (inputs, outputs) => NetworkOptions.IsWithinLimit(inputs, outputs)).All(ok => ok)
            ? widths
            : throw new KlTreeException(
                $"a network of {string.Join(" × ", widths)} has more than {NetworkOptions.MaxWeightsInLayer:N0} "
                + $"weights in a layer; check that the frames of {frontEnd.Dimension} values are features, or make it "
                + "smaller");
    }

    private static void Fill(TrainingSample sample, FeatureCorpus corpus, FeatureSurvey features, RunContext context)
    {
        const string Changed = "the features have changed since they were first read; write them to a file first";
        using ProgressScope progress = context.StartProgress("Sampling features, utterances");
        bool FillOne(string key, UtteranceFrames frames)
        {
            ReadOnlySpan<float> values = frames.Values.Span;
            if (frames.Dimension != features.Total.Sums.Length
                || values.Length != features.Lengths[key] * frames.Dimension)
                throw new KlTreeException(Changed);
            sample.Fill(key, values, features.Speakers.Of(key) ?? FeatureMoments.OfUtterance(values, frames.Dimension));
            return true;
        }

        // The first pass has given all warnings about the tables.
        IoOptions quiet = context.Io with { Warn = _ => { } };
        corpus.ForEach(sample.Needs, FillOne, (_, _) => progress.Advance(), quiet, context.Threads);
        if (sample.MissingKey is { } missing)
            throw new KlTreeException($"{corpus.Name}: key '{ByteText.Printable(missing, 200)}': {Changed}");
    }

    private static TrainingCurve Train(
        AuxiliaryNetwork network, Example[] training, Example[] heldOut, NetworkOptions options, RunContext context)
    {
        var trainer = new NetworkTrainer(network, training, options, context.Parallel);
        using ProgressScope progress = context.StartProgress("Training the network, batches", trainer.Steps);
        var clock = Stopwatch.StartNew();
        TrainingCurve curve = trainer.Train(heldOut, progress.Advance);
        double seconds = clock.Elapsed.TotalSeconds;
        double rate = trainer.FramesTrained * (double)network.OperationsToTrainFrame / seconds / 1e9;
        context.Debug($"trained {trainer.Steps} batches in {seconds:F3} s, at {rate:F1} GFLOP/s");
        curve.RequireLearning(options);
        return curve;
    }
}
