using KaldiKlTree.Cli.Commands.Statistics;
using KaldiKlTree.Cli.Commands.Trees;
using KaldiKlTree.Cli.Launchers;
using KaldiKlTree.Cli.Tie;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Cli.Commands.Tying;

/// <summary>
/// The arguments and options that decide what <c>tie</c> makes, and that it therefore hands on to its jobs.
/// </summary>
internal sealed class TieOptionSet : IOptionSet
{
    private const int MostFolds = 32, MostShards = 10_000;

    private readonly Argument<string> _lang = Argument.Required("lang-dir", "Kaldi's lang directory.");
    private readonly Argument<string> _alignments =
        Argument.Required("ali-dir", "A directory with final.mdl, num_jobs and ali.JOB.gz.");

    private readonly Argument<string> _frames = Argument.Required(
        "posteriors-rspecifier",
        "A network's output. JOB stands for the job's number; without it, one table serves all.");

    private readonly Argument<string> _output = Argument.Required("out-dir", "The alignment directory to make.");

    private readonly Option<TreeSizes> _sizes = Option.Custom(
        "--max-leaves", "N|N1,N2,...|auto", "auto",
        "The most leaves; several sizes, each written to <out-dir>/N; or the size that cross-validation picks.",
        TreeSizes.Parse);

    private readonly Option<CriterionKind?> _criterion = StatisticsInput.CriterionOption();

    private readonly Option<string?> _questions = Option.Text(
        "--questions", "FILE",
        "Phone sets by number or name, HTK QS lines, a compiled .qst, or arpabet. By default, clustered from data.");

    private readonly Option<int[]> _pdfClasses = Option.IntegerList(
        "--pdf-class-list", [], "The states to cluster phones by. By default 1, or all if most phones lack it.");

    private readonly Option<int> _refine = Option.Integer(
        "--num-iters-refine", 0, "Passes that move single phones across each question.", 0, Limits.RefinePasses);

    private readonly Option<string?> _utt2Spk = Option.Text(
        "--utt2spk", "FILE", "Make the folds of auto by speaker. By default <ali-dir>/utt2spk, if there is one.");

    private readonly Option<int> _folds = Option.Integer("--num-folds", 4, "The folds of auto.", 2, MostFolds);

    private readonly Option<int> _subsampling = Option.Integer(
        "--frame-subsampling-factor", 1, "Frames of the alignments for each frame of the table: 3 for chain models.",
        1, Limits.FramesInUtterance);

    private readonly Option<int> _shards = Option.Integer(
        "--shards", 1, "Sum and grow the roots in N jobs, of which none holds more than its share.", 1, MostShards);

    private readonly Option<string?> _splits = Option.Text("--splits", "FILE", "Write a further copy of splits.tsv.");
    private readonly Option<bool> _binary = Option.Binary();
    private readonly TreeOptionSet _growth = new();
    private readonly AccumulationOptionSet _accumulation = new(detectsInput: true);

    public Argument<string>[] Arguments => [_lang, _alignments, _frames, _output];

    public IEnumerable<Option> Options =>
    [
        _sizes, _criterion, _questions, _pdfClasses, _refine, _utt2Spk, _folds, .. _growth.Options,
        .. _accumulation.Options, _subsampling, _splits, _binary, _shards,
    ];

    /// <summary>Binds the settings, and holds the process to what a scheduler has granted it.</summary>
    public TieSettings Bind(CommandContext context)
    {
        var grant = Grant.OfProcess();
        grant.LimitHeap();
        int threads = context.IsGiven(context.Common.Threads)
            ? context.Threads
            : Math.Min(context.Threads, grant.Cores ?? int.MaxValue);

        TreeSizes sizes = context.Get(_sizes);
        int mostLeaves = sizes.IsAuto ? HeldOutCurve.MostLeaves : sizes.Sizes[^1];
        return new TieSettings(context.Get(_lang), context.Get(_alignments), context.Get(_frames), context.Get(_output))
        {
            Accumulation = _accumulation.Bind(context),
            HasOwnCiPhones = context.IsGiven(_accumulation.ContextIndependentPhones),
            SubsamplingFactor = context.Get(_subsampling),
            Tree = _growth.Get(context, mostLeaves) with { Threads = threads },
            Sizes = sizes,
            Criterion = context.Get(_criterion),
            Questions = context.Get(_questions),
            PdfClasses = context.Get(_pdfClasses),
            RefineIterations = context.Get(_refine),
            Folds = sizes.IsAuto ? context.Get(_folds) : 1,
            Utt2Spk = context.Get(_utt2Spk),
            Shards = context.Get(_shards),
            Binary = context.Get(_binary),
            Splits = context.Get(_splits),
        };
    }
}
