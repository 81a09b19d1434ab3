using KaldiKlTree.Cli.Commands.Network;
using KaldiKlTree.Cli.Commands.Statistics;
using KaldiKlTree.Cli.Commands.Trees;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tie;

namespace KaldiKlTree.Cli.Commands.Tying;

/// <summary>
/// The arguments and options that decide what <c>tie</c> makes, and that it therefore hands on to its jobs.
/// </summary>
internal sealed class TieOptionSet : IOptionSet
{
    private const int MaxFolds = 32, MaxShards = 10_000;

    private readonly Argument<string> _lang = Argument.Required("lang-dir", "Kaldi's lang directory.");
    private readonly Argument<string> _alignments =
        Argument.Required("ali-dir", "A directory with final.mdl and ali.JOB.gz, or MFA's archives.");

    private readonly Argument<string> _frames = Argument.Required(
        "frames",
        "A data directory, whose features a network is trained on. Or the rspecifier of a network's output, in which "
        + "JOB stands for the job's number. Or stats:FILE, for statistics that are summed already.");

    private readonly Argument<string> _output = Argument.Required("out-dir", "The alignment directory to make.");

    private readonly Option<TreeSizes> _sizes = Option.Custom(
        "--max-leaves", "N|N1,N2,...|auto", "auto",
        "The most leaves; several sizes, each written to <out-dir>/N; or the size that cross-validation picks.",
        ParseSizes);

    private readonly Option<CriterionKind?> _criterion = StatisticsOptionSet.CriterionOption(
        "By default reverse-kl with an auxiliary network, kl for given posteriors, entropy for a codebook, and "
        + "gaussian for --input=features. With --input=features, full-gaussian implies --full-covariance.");

    private readonly Option<bool> _trainNetwork = Option.Flag(
        "--train-network", false, "Train an auxiliary network on a table of features, as on a data directory.");

    private readonly Option<string?> _network =
        Option.Text("--network", "FILE", "Take the features through a network that tie or aux-train has trained.");

    private readonly Option<string?> _questions = Option.Text(
        "--questions", "FILE",
        "Phone sets by number or name, HTK QS lines, a compiled .qst, or arpabet. By default, clustered from data.");

    private readonly Option<int[]> _pdfClasses = Option.IntegerList(
        "--pdf-class-list", [], "The states to cluster phones by. By default 1, or all if most phones lack it.");

    private readonly Option<int> _refine = Option.Integer(
        "--num-iters-refine", 0, "Passes that move single phones across each question.", 0, Limits.RefinePasses);

    private readonly Option<string?> _utt2Spk = Option.Text(
        "--utt2spk", "FILE",
        "The speakers, for the network's means and the folds of auto. By default the data directory's, "
        + "or <ali-dir>'s.");

    private readonly Option<int> _folds = Option.Integer(
        "--num-folds", TieSettings.DefaultFolds, "The folds of auto.", 2, MaxFolds);

    private readonly Option<int?> _subsampling = Option.Integer(
        "--frame-subsampling-factor",
        "3 for chain models: frames of the alignments for each frame of the table, or with a network, frames of the "
        + "features for each new frame. By default, the alignments keep their rate.",
        1, Limits.FramesInUtterance);

    private readonly Option<bool> _repeat = Option.Flag(
        "--repeat-frames", false, "Give the new alignments the old length, as convert-ali does.");

    private readonly Option<string?> _writeStatistics = Option.Text(
        "--write-stats", "FILE", "Also write the summed statistics, for build-tree or KLTREE_POSTERIOR_STATS.");

    private readonly Option<bool> _statisticsOnly = Option.Flag("--stats-only", false, "Stop after --write-stats.");

    private readonly Option<int> _shards = Option.Integer(
        "--shards", 1, "Sum and grow the roots in N jobs, of which none holds more than its share.", 1, MaxShards);

    private readonly Option<string?> _splits = Option.Text("--splits", "FILE", "Write a further copy of splits.tsv.");
    private readonly Option<bool> _binary = Option.Binary();
    private readonly TreeOptionSet _growth = new();
    private readonly TrainingOptionSet _training = new(NetworkOptions.ForTrees);
    private readonly AccumulationOptionSet _accumulation = new(detectsInput: true);

    public TieOptionSet() => _accumulation.Codebook.OrVariable(Variables.Codebook);

    public Argument<string>[] Arguments => [_lang, _alignments, _frames, _output];

    public IEnumerable<Option> Options =>
    [
        _sizes, _criterion, _questions, _pdfClasses, _refine, _utt2Spk, _folds, .. _growth.Options,
        _trainNetwork, _network, .. _training.Options,
        .. _accumulation.Options, _subsampling, _repeat, _splits, _writeStatistics, _statisticsOnly, _binary, _shards,
    ];

    /// <summary>The options that this call heeds.</summary>
    public IEnumerable<Option> OptionsInEffect(CommandContext context) =>
        IgnoresCodebook(context) ? Options.Except([_accumulation.Codebook]) : Options;

    public TieSettings Bind(CommandContext context)
    {
        if (context.Get(_statisticsOnly) && context.Get(_writeStatistics) is null)
            throw new UsageException("--stats-only would write nothing; give --write-stats=FILE as well");

        CheckNetworkOptions(context);
        return new TieSettings(context.Get(_lang), context.Get(_alignments), context.Get(_frames), context.Get(_output))
        {
            Accumulation = _accumulation.Bind(context, IgnoresCodebook(context)),
            HasOwnCiPhones = context.IsGiven(_accumulation.ContextIndependentPhones),
            SubsamplingFactor = context.Get(_subsampling),
            TrainsNetwork = context.Get(_trainNetwork),
            Training = _training.Bind(context, context.Get(_accumulation.Matching.Tolerance)),
            Network = context.Get(_network),
            RepeatFrames = context.Get(_repeat),
            Tree = _growth.Get(context, maxLeaves: 0),
            Sizes = context.Get(_sizes),
            Criterion = context.Get(_criterion),
            Questions = context.Get(_questions),
            PdfClasses = context.Get(_pdfClasses),
            RefineIterations = context.Get(_refine),
            ValidationFolds = context.Get(_folds),
            Utt2Spk = context.Get(_utt2Spk),
            Shards = context.Get(_shards),
            Binary = context.Get(_binary),
            Splits = context.Get(_splits),
            StatisticsOutput = context.Get(_writeStatistics),
            StopsAtStatistics = context.Get(_statisticsOnly),
        };
    }

    /// <exception cref="FormatException">The message completes the words "expected …".</exception>
    private static TreeSizes ParseSizes(string text)
    {
        if (OptionValues.Canonical(text) == "auto")
            return TreeSizes.Auto;

        try
        {
            string[] items = text.Split(',');
            return items is [string only]
                ? new TreeSizes(Math.Max(0, OptionValues.Integer(only)))
                : new TreeSizes([.. items.Select(item => OptionValues.Integer(item, min: 1)).Distinct().Order()]);
        }
        catch (FormatException)
        {
            throw new FormatException("a number of leaves, several joined by commas as in 600,1200,1800, or auto");
        }
    }

    /// <summary>Refuses options that would otherwise be ignored without a word.</summary>
    private void CheckNetworkOptions(CommandContext context)
    {
        bool asksToTrain = context.Get(_trainNetwork);
        bool isGiven = context.Get(_network) is not null;
        bool hasCodebook = context.Get(_accumulation.Codebook) is not null && !IgnoresCodebook(context);
        InputKind? input = context.Get(_accumulation.Input);
        if (asksToTrain && isGiven)
            throw new UsageException("--train-network makes a network and --network names one; give one of them");
        if ((asksToTrain || isGiven) && (hasCodebook || input is not (null or InputKind.Features)))
            throw new UsageException("a network takes plain features; drop --input and --codebook");
        if ((asksToTrain || isGiven) && context.Get(_accumulation.FullCovariance))
            throw new UsageException("--full-covariance is for features that go through no network; drop it");

        bool isDirectory = !TableSpecifier.IsTable(context.Get(_frames));
        bool trains = asksToTrain || (isDirectory && !isGiven && !hasCodebook && input is null);
        if (!trains && _training.Options.FirstOrDefault(context.IsGiven) is { } unused)
        {
            throw new UsageException(
                $"{unused.Name} is for training a network, which this call does not; drop it, or give a data "
                + "directory or --train-network");
        }
    }

    /// <summary>As for <c>build-tree</c>, the variable names a codebook only for a criterion that needs one.</summary>
    private bool IgnoresCodebook(CommandContext context) =>
        context.IsFromVariable(_accumulation.Codebook)
        && !(context.Get(_criterion) is { } kind && CriterionInfo.Of(kind).NeedsCodebook);
}
