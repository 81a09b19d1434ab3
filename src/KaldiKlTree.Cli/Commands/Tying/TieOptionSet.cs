using KaldiKlTree.Cli.Commands.Statistics;
using KaldiKlTree.Cli.Commands.Trees;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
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
        Argument.Required("ali-dir", "A directory with final.mdl, num_jobs and ali.JOB.gz.");

    private readonly Argument<string> _frames = Argument.Required(
        "posteriors-rspecifier",
        "A network's output. JOB stands for the job's number; without it, one table serves all. "
        + "stats:FILE takes statistics that are summed already.");

    private readonly Argument<string> _output = Argument.Required("out-dir", "The alignment directory to make.");

    private readonly Option<TreeSizes> _sizes = Option.Custom(
        "--max-leaves", "N|N1,N2,...|auto", "auto",
        "The most leaves; several sizes, each written to <out-dir>/N; or the size that cross-validation picks.",
        ParseSizes);

    private readonly Option<CriterionKind?> _criterion = StatisticsOptionSet.CriterionOption();

    private readonly Option<string?> _questions = Option.Text(
        "--questions", "FILE",
        "Phone sets by number or name, HTK QS lines, a compiled .qst, or arpabet. By default, clustered from data.");

    private readonly Option<int[]> _pdfClasses = Option.IntegerList(
        "--pdf-class-list", [], "The states to cluster phones by. By default 1, or all if most phones lack it.");

    private readonly Option<int> _refine = Option.Integer(
        "--num-iters-refine", 0, "Passes that move single phones across each question.", 0, Limits.RefinePasses);

    private readonly Option<string?> _utt2Spk = Option.Text(
        "--utt2spk", "FILE", "Make the folds of auto by speaker. By default <ali-dir>/utt2spk, if there is one.");

    private readonly Option<int> _folds = Option.Integer(
        "--num-folds", TieSettings.DefaultFolds, "The folds of auto.", 2, MaxFolds);

    private readonly Option<int> _subsampling = Option.Integer(
        "--frame-subsampling-factor", 1, "Frames of the alignments for each frame of the table: 3 for chain models.",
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
    private readonly AccumulationOptionSet _accumulation = new(detectsInput: true);

    public TieOptionSet() => _accumulation.Codebook.OrVariable(Variables.Codebook);

    public Argument<string>[] Arguments => [_lang, _alignments, _frames, _output];

    public IEnumerable<Option> Options =>
    [
        _sizes, _criterion, _questions, _pdfClasses, _refine, _utt2Spk, _folds, .. _growth.Options,
        .. _accumulation.Options, _subsampling, _repeat, _splits, _writeStatistics, _statisticsOnly, _binary, _shards,
    ];

    /// <summary>The options that this call heeds.</summary>
    public IEnumerable<Option> OptionsInEffect(CommandContext context) =>
        IgnoresCodebook(context) ? Options.Except([_accumulation.Codebook]) : Options;

    public TieSettings Bind(CommandContext context)
    {
        if (context.Get(_statisticsOnly) && context.Get(_writeStatistics) is null)
            throw new UsageException("--stats-only would write nothing; give --write-stats=FILE as well");

        return new TieSettings(context.Get(_lang), context.Get(_alignments), context.Get(_frames), context.Get(_output))
        {
            Accumulation = _accumulation.Bind(context, IgnoresCodebook(context)),
            HasOwnCiPhones = context.IsGiven(_accumulation.ContextIndependentPhones),
            SubsamplingFactor = context.Get(_subsampling),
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

    /// <summary>As for <c>build-tree</c>, the variable names a codebook only for a criterion that needs one.</summary>
    private bool IgnoresCodebook(CommandContext context) =>
        context.IsFromVariable(_accumulation.Codebook)
        && !(context.Get(_criterion) is { } kind && CriterionInfo.Of(kind).NeedsCodebook);
}
