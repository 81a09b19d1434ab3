using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Tie;

namespace KaldiKlTree.Cli.Commands.Tying;

/// <summary>What <c>tie</c> has a launcher start.</summary>
internal sealed class TieTaskCommand : ToolCommand
{
    public const string CommandName = "tie-task";

    private readonly TieOptionSet _settings = new();
    private readonly Argument<string> _plan = Argument.Required("plan", "The file in which tie has listed the tasks.");
    private readonly Argument<string> _task = Argument.Required("task", "Which of them to do, from 1.");
    private readonly Option<int> _fileWait = TieCommand.FileWaitOption();

    public TieTaskCommand()
        : base(
            CommandName,
            "Do one task for a run of tie, which starts this command itself.",
            "kltree tie-task data/lang exp/mono_ali ark:post.JOB.ark exp/kl_tree plan.json 1")
    {
        Hidden = true;

        // The run has read the variables, and passes their values on as options.
        ReadsVariables = false;
        Declare([.. _settings.Arguments, _plan, _task, .. _settings.Options, _fileWait]);
    }

    public override void Run(CommandContext context)
    {
        if (!int.TryParse(context.Get(_task), out int task))
            throw new UsageException(
                $"expected a task's number, found '{context.Get(_task)}'; a launcher must replace JOB with it");
        var job = new TieJob(_settings.Bind(context), context.Run)
        {
            FileWait = TimeSpan.FromSeconds(context.Get(_fileWait)),
        };
        job.RunTask(context.Get(_plan), task, onWithdrawn: reason =>
        {
            context.Log.Fail(reason);
            Cleanup.AbortAll();
            Environment.Exit(Failure.Failed);
        });
    }
}
