using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Pipeline.Launchers;
using KaldiKlTree.Pipeline.Tie;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Cli.Commands.Tying;

internal sealed class TieCommand : ToolCommand
{
    private readonly TieOptionSet _settings = new();

    private readonly Option<string?> _launcher = Option.Text(
        "--cmd", "LAUNCHER", "Run the jobs through a Kaldi launcher with its options, such as 'slurm.pl --mem 4G'.");

    private readonly Option<string?> _slurm = Option.FlagOrText(
        "--slurm", "OPTIONS", "Run the jobs as Slurm job arrays, with these options for sbatch.");

    private readonly Option<int> _maxTasks = Option.Integer(
        "--max-tasks", 1000, "The most tasks in one launch; beyond it, each task does several jobs in turn.", min: 1);

    private readonly Option<Reuse> _reuse = Option.Choice(
        "--reuse", Reuse.Checked,
        "Earlier results to take over. By default, a pipe of a finished run is read again; all trusts it.");

    private readonly Option<bool> _cleanup = Option.Flag(
        "--cleanup", true, "Remove work files once they have served. With false, each job's statistics stay.");

    private readonly Option<int> _workLimit = Option.Integer(
        "--work-limit", TieJob.DefaultWorkGigabytes,
        "The gigabytes of statistics on the disk beyond which the jobs run, and are added up, in waves.", min: 0);

    private readonly Option<int> _fileWait = FileWaitOption();

    public TieCommand()
        : base(
            "tie",
            "Make a tree, its model and its alignments from features or posteriors.",
            "kltree tie --max-leaves=2000 data/lang exp/mono_ali data/train exp/kl_tree")
    {
        Remarks = "On a data directory, it first trains a small network, which it keeps as final.auxnet. In a table, "
            + "posteriors, log-posteriors and logits are told apart by their values; --input=features gives "
            + "Kaldi's Gaussian tree. After a failure, the same command redoes only what is missing.";
        Declare([.. _settings.Arguments, .. _settings.Options]);
        Declare(_launcher, _slurm, _maxTasks, _fileWait, _reuse, _cleanup, _workLimit);
    }

    public static Option<int> FileWaitOption() => Option.Integer(
        "--file-wait", FileWait.DefaultSeconds, "The seconds that a file may take to appear on another node.",
        min: 0, max: (int)TimeSpan.FromDays(1).TotalSeconds);

    public override void Run(CommandContext context)
    {
        ILauncher? launcher = LauncherOf(context);
        if (Variables.ValueOf(Variables.PosteriorStatistics) is { } unused)
            context.Log.Info($"{Variables.PosteriorStatistics} is not read by tie; to score it, give stats:{unused}.");

        var job = new TieJob(_settings.Bind(context), context.Run)
        {
            Cluster = launcher is null
                ? null
                : new Cluster(launcher, context.Get(_maxTasks), plan => TaskCommand(context, plan), Variables.ValueOf),
            FileWait = TimeSpan.FromSeconds(context.Get(_fileWait)),
            Reuse = context.Get(_reuse),
            CleansUp = context.Get(_cleanup),
            WorkLimit = context.Get(_workLimit) * TieJob.Gigabyte,
        };
        context.Log.Summary(job.Run());
    }

    private ILauncher? LauncherOf(CommandContext context) => (context.Get(_launcher), context.Get(_slurm)) switch
    {
        (null, null) => null,
        (null, string options) => new SlurmLauncher(WordSplitter.Split(options)),
        (string path, null) when File.Exists(path) => new KaldiLauncher([Path.GetFullPath(path)]),
        (string command, null) => WordSplitter.Split(command) is [[_, ..], ..] words
            ? new KaldiLauncher(words)
            : throw new UsageException($"--cmd: expected a launcher such as run.pl, found {command}"),
        _ => throw new UsageException("--cmd and --slurm are two ways to run the jobs; give one of them"),
    };

    private IEnumerable<string> TaskCommand(CommandContext context, string plan) =>
    [
        .. SelfCommand.Words,
        TieTaskCommand.CommandName,
        .. context.Spell(_settings.OptionsInEffect(context)),
        .. context.Spell(_fileWait, context.Common.Verbose, context.Common.Threads, context.Common.AllowPipes),
        "--",
        .. _settings.Arguments.Select(context.Get),
        plan,
    ];
}
