using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Tie;

namespace KaldiKlTree.Pipeline;

/// <summary>Turns the public options into the settings of a run, as the program does with its own options.</summary>
internal static class TieOptionsBinder
{
    /// <exception cref="ArgumentException">An option is out of range, or conflicts with another.</exception>
    public static void Check(TieOptions options, TieFrames frames)
    {
        void Require(bool holds, string rule)
        {
            if (!holds)
                throw new ArgumentException(rule, nameof(options));
        }

        void RequireRange(int? value, int min, int max, string name) =>
            Require(!(value < min || value > max), $"{name} must be from {min} to {max}, but is {value}.");

        options.Window.ThrowIfInvalid();
        RequireRange(options.MaxLeaves, 0, int.MaxValue, nameof(options.MaxLeaves));
        RequireRange(options.Stride, 1, RowMatching.MaxStride, nameof(options.Stride));
        RequireRange(options.LengthTolerance, 0, Limits.FramesInUtterance, nameof(options.LengthTolerance));
        RequireRange(options.SubsamplingFactor, 1, Limits.FramesInUtterance, nameof(options.SubsamplingFactor));
        RequireRange(options.Shards, 1, int.MaxValue, nameof(options.Shards));
        RequireRange(options.Threads, 1, int.MaxValue, nameof(options.Threads));
        foreach (int phone in options.ContextIndependentPhones ?? [])
            RequireRange(phone, 1, Limits.PhoneId, $"Each of {nameof(options.ContextIndependentPhones)}");
        foreach (int pdfClass in options.PdfClasses ?? [])
            RequireRange(pdfClass, 0, Limits.PdfClass, $"Each of {nameof(options.PdfClasses)}");

        double[] numbers = [options.MinCount ?? 0, options.Threshold ?? 0, options.MergeThreshold];
        Require(!numbers.Any(double.IsNaN), "No option may be NaN.");
        Require(options.MinCount is not < 0, "MinCount may not be negative.");
        Require(options.Criterion is not { } criterion || Enum.IsDefined(criterion), "There is no such Criterion.");
        Require(options.Input is not { } input || Enum.IsDefined(input), "There is no such Input.");
        string?[] files = [options.Questions, options.Network, options.Codebook, options.Utt2Spk];
        Require(!files.Contains(""), "No file's name may be empty; leave it null.");

        bool[] usesOfFeatures = [options.TrainNetwork, options.Network is not null, options.Codebook is not null];
        int uses = usesOfFeatures.Count(isAsked => isAsked);
        Require(uses <= 1, "TrainNetwork, Network and Codebook are three ways to get posteriors; set one of them.");
        Require(
            uses == 0 || options.Input is null or InputKind.Features,
            "A network or a codebook takes features; leave Input null.");
        Require(
            frames.FramesOf is null || options.Input != InputKind.SparsePosteriors,
            "A function gives matrices, and not sparse posteriors; set Input to what they hold.");
    }

    /// <summary>Adds checked options to settings, and reads the codebook if there is one.</summary>
    public static TieSettings Apply(TieOptions options, TieSettings settings, IoOptions io) => settings with
    {
        Accumulation = new AccumulationOptions
        {
            Window = options.Window,
            ContextIndependentPhones = [.. (options.ContextIndependentPhones ?? []).Distinct().Order()],
            Input = options.Codebook is null ? options.Input : InputKind.Features,
            Matching = new RowMatching { Stride = options.Stride, Tolerance = options.LengthTolerance },
            Codebook = options.Codebook is { } codebook ? CodebookReader.Read(codebook, io) : null,
        },
        HasOwnCiPhones = options.ContextIndependentPhones is not null,
        SubsamplingFactor = options.SubsamplingFactor,
        TrainsNetwork = options.TrainNetwork,
        Training = NetworkOptions.ForTrees with { Seed = options.Seed, LengthTolerance = options.LengthTolerance },
        Network = options.Network,
        Tree = new TreeOptions
        {
            Threshold = options.Threshold,
            MinCount = options.MinCount,
            MergeThreshold = options.MergeThreshold,
            RoundLeaves = options.RoundLeaves,
        },
        Sizes = options.MaxLeaves is { } leaves ? new TreeSizes(leaves) : TreeSizes.Auto,
        Criterion = options.Criterion,
        Questions = options.Questions,
        PdfClasses = [.. (options.PdfClasses ?? []).Distinct().Order()],
        Utt2Spk = options.Utt2Spk,
        Shards = options.Shards,
    };
}
