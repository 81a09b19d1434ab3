using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>The shape of an auxiliary network, and how it is trained.</summary>
internal sealed record NetworkOptions
{
    public const int MaxHiddenDimension = 8192, MaxHiddenLayers = 16, MaxContext = 50, MaxDeltaOrder = 3;

    /// <summary>A network is run on at least one frame in so many.</summary>
    public const int MaxFrameStep = 12;

    /// <summary>Weights in one layer. With Adam's two moments they take 1.2 GB.</summary>
    public const int MaxWeightsInLayer = 100_000_000;

    /// <summary>The batches after which a narrow network has learnt what a tree needs.</summary>
    public const int EnoughBatches = 400;

    /// <summary>More passes over a tiny sample would learn it by heart.</summary>
    public const int MaxDefaultEpochs = 5;

    /// <summary>A narrow network. A wider one tells the states apart better, but its trees are no better.</summary>
    public static NetworkOptions ForTrees { get; } = new();

    /// <summary>A wider network that is trained for longer, since only its accuracy counts.</summary>
    public static NetworkOptions ForAligning { get; } = new() { Context = 4, Epochs = 3 };

    /// <summary>For the sample of frames, the first weights and the order of the examples.</summary>
    public int Seed { get; init; }

    public NetworkTargets Targets { get; init; } = NetworkTargets.States;

    public int HiddenDimension { get; init; } = 512;

    public int HiddenLayers { get; init; } = 1;

    /// <summary>The frames on each side that the network sees with a frame.</summary>
    public int Context { get; init; } = 1;

    /// <summary>0 for the features alone, 1 with deltas, 2 with second deltas too.</summary>
    public int DeltaOrder { get; init; } = 2;

    /// <summary>Passes over the sample; null to leave it to <see cref="EpochsFor"/>.</summary>
    public int? Epochs { get; init; }

    /// <summary>The most frames to train on.</summary>
    public int MaxFrames { get; init; } = 1_000_000;

    /// <summary>Adam's rate at the first step. It falls linearly to 0.</summary>
    public double LearningRate { get; init; } = 0.004;

    /// <summary>Of the frames of silence, one in so many is used.</summary>
    public int SilenceStep { get; init; } = 4;

    /// <summary>The frames by which features and alignments may differ in length.</summary>
    public int LengthTolerance { get; init; }

    public int BatchSize { get; init; } = 512;

    /// <summary>Unless they are given, one epoch, or more for a small sample that has too few batches.</summary>
    public int EpochsFor(int batchesInEpoch) =>
        Epochs ?? Math.Min(MaxDefaultEpochs, (EnoughBatches + batchesInEpoch - 1) / batchesInEpoch);

    /// <summary>Whether a layer is small enough, with its columns padded to a whole panel.</summary>
    public static bool IsWithinLimit(long inputs, int outputs) =>
        inputs * Math.Max(outputs, PackedMatrix.PanelWidth) <= MaxWeightsInLayer;
}
