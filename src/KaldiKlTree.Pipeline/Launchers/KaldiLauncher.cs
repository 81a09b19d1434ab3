using KaldiKlTree.Core;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>
/// Speaks the protocol of <c>run.pl</c>, <c>slurm.pl</c> and <c>queue.pl</c>: options, <c>JOB=1:N</c>, a log file, a
/// command. The command is made of plain words only, so it means the same whether <c>JOB</c> becomes a number or a
/// scheduler's variable.
/// </summary>
/// <param name="command">The launcher and its options.</param>
internal sealed class KaldiLauncher(IReadOnlyList<string> command) : ILauncher
{
    public string? Run(TaskArray tasks, RunContext context)
    {
        using var folder = PlainPath.To(tasks.Folder, mayBeRelative: true);
        using var launcher = ExternalProgram.StartInterruptibly(
            [
                .. command,
                $"JOB=1:{tasks.Count}",
                Path.Combine(folder.Name, tasks.LogOf("JOB")),
                "/bin/sh",
                Path.Combine(folder.Name, tasks.Script),
                "JOB",
            ],
            cure: $"give {Setting.Launcher.Name} the path of a launcher such as utils/run.pl, or put it on PATH");
        using CancellationTokenRegistration stopping = context.Cancellation.Register(launcher.Stop);
        ProgramResult result = launcher.Wait();
        context.Cancellation.ThrowIfCancellationRequested();
        return result.Succeeded ? null : result.ToString();
    }
}
