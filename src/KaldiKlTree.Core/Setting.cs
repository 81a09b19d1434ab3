namespace KaldiKlTree.Core;

/// <summary>
/// A setting that a message advises changing. It is written between backticks, as <c>`MinCount`</c> or
/// <c>`MinCount=100`</c>, so that a program can replace it with the spelling of its own option.
/// </summary>
internal enum Setting
{
    AllowPipes,
    Binary,
    CacheSize,
    CentralPosition,
    Classes,
    Codebook,
    ContextFree,
    ContextIndependentPhones,
    ContextWidth,
    Criterion,
    Differences,
    Epochs,
    EnergyFirst,
    FileWait,
    FullCovariance,
    Input,
    KeyFolders,
    Labels,
    Launcher,
    LearningRate,
    LengthTolerance,
    Macros,
    MaxLeaves,
    MergeThreshold,
    MinCount,
    Models,
    Network,
    NumItersRefine,
    PdfClasses,
    Period,
    PhoneMap,
    Questions,
    RoundLeaves,
    Slurm,
    Stride,
    SubsamplingFactor,
    Threshold,
    Top,
    TrainNetwork,
    Trees,
    Utt2Spk,
    VarianceFloor,
    WordInternal,
    WorkLimit,
    Frames,
    FrameShift,
    Realign,
    Tier,
}

/// <summary>Writes settings into messages.</summary>
internal static class SettingText
{
    extension(Setting setting)
    {
        /// <summary>The setting alone: <c>`MinCount`</c>.</summary>
        public string Name => $"`{setting}`";

        /// <summary>The setting with a value: <c>`MinCount=100`</c>.</summary>
        public string Is<T>(T value) => $"`{setting}={value}`";
    }
}
