using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Pipeline;

/// <summary>
/// The options of <see cref="StateTying.Tie"/>, with the defaults of <c>kltree tie</c>. A message that advises changing
/// one names it between backticks, as in <c>`Stride=2`</c>.
/// </summary>
public sealed class TieOptions
{
    /// <summary>The most leaves, or 0 for no limit. By default, cross-validation picks the size.</summary>
    public int? MaxLeaves { get; init; }

    /// <summary>
    /// How splits are scored. By default reverse KL with a network of this library's, KL for given posteriors, entropy
    /// with a codebook, and Gaussian for <see cref="InputKind.Features"/>.
    /// </summary>
    public CriterionKind? Criterion { get; init; }

    /// <inheritdoc cref="TreeOptions.MinCount"/>
    public double? MinCount { get; init; }

    /// <summary>
    /// The gain that a split must exceed. By default 300 for the Gaussian criterion, and otherwise 0.
    /// </summary>
    public double? Threshold { get; init; }

    /// <inheritdoc cref="TreeOptions.MergeThreshold"/>
    public double MergeThreshold { get; init; } = -1;

    /// <inheritdoc cref="TreeOptions.RoundLeaves"/>
    public bool RoundLeaves { get; init; } = true;

    /// <summary>The phones that the tree may ask about; by default, one on either side.</summary>
    public ContextWindow Window { get; init; } = ContextWindow.Triphone;

    /// <summary>The phones whose neighbours do not count. By default, those that the lang directory names.</summary>
    public IReadOnlyList<int>? ContextIndependentPhones { get; init; }

    /// <summary>
    /// A file of phone sets, HTK questions or compiled questions, or the word <c>arpabet</c>. By default, questions are
    /// clustered from the data.
    /// </summary>
    public string? Questions { get; init; }

    /// <summary>The states by which phones are clustered. By default state 1, or all if most phones lack it.</summary>
    public IReadOnlyList<int>? PdfClasses { get; init; }

    /// <summary>What the frames hold. By default a network's output, in the form that its values show.</summary>
    public InputKind? Input { get; init; }

    /// <summary>The aligned frames that each row stands for: 2 for a network that gives a row every 20 ms.</summary>
    public int? Stride { get; init; }

    /// <summary>
    /// The rows that an utterance may have too many, which are dropped, or too few, which repeat the last.
    /// </summary>
    public int LengthTolerance { get; init; }

    /// <summary>
    /// 3 for chain models: the frames of the alignments, or with a network those of its features, for each frame of the
    /// new system. By default, the alignments keep their rate.
    /// </summary>
    public int? SubsamplingFactor { get; init; }

    /// <summary>Whether the frames are features to train a network on. A data directory needs no such word.</summary>
    public bool TrainNetwork { get; init; }

    /// <summary>The seed of a network's training.</summary>
    public int Seed { get; init; }

    /// <summary>
    /// The file <c>final.auxnet</c> of an earlier run. The frames are then features that go through it.
    /// </summary>
    public string? Network { get; init; }

    /// <summary>The file of a diagonal GMM. The frames are then features, which become its posteriors.</summary>
    public string? Codebook { get; init; }

    /// <summary>
    /// The file of speakers, for a network's means and for the folds of cross-validation. By default, that of the data
    /// directory or of the alignment directory.
    /// </summary>
    public string? Utt2Spk { get; init; }

    /// <summary>
    /// The parts in which the roots are summed and grown. More need less memory, and give the same tree.
    /// </summary>
    public int Shards { get; init; } = 1;

    /// <inheritdoc cref="TreeOptions.Threads"/>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Whether to run the commands in names, rspecifiers and scp files, with the shell.</summary>
    public bool AllowPipes { get; init; }

    /// <summary>Receives the log of the run, on any thread.</summary>
    public ILogger? Logger { get; init; }
}
