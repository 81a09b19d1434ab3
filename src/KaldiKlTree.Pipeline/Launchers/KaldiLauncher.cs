using KaldiKlTree.Core;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>
/// Speaks the protocol of <c>run.pl</c>, <c>slurm.pl</c>, <c>queue.pl</c> and <c>pbs.pl</c>: options, <c>JOB=1:N</c>, a
/// log file, a command. The command is made of plain words only, so it means the same whether <c>JOB</c> becomes a
/// number or a scheduler's variable.
/// </summary>
/// <remarks>
/// A single task is first offered as <c>JOB=1:1</c>, which is all that some home-made launchers understand. PBS refuses
/// an array of one, so if that starts nothing, the task is offered again without a range.
/// </remarks>
/// <param name="command">The launcher and its options.</param>
internal sealed class KaldiLauncher(IReadOnlyList<string> command) : ILauncher
{
    private bool _refusesArraysOfOne;

    public string? Run(TaskArray tasks, RunContext context)
    {
        bool isSingle = tasks.Count == 1;
        if (isSingle && _refusesArraysOfOne)
            return Launch(tasks, asArray: false, context);

        string? complaint = Launch(tasks, asArray: true, context);
        if (complaint is null || !isSingle || HasStarted())
            return complaint;

        context.Debug($"{tasks.Name} did not start as an array of one, and is launched as a plain job");
        string? plainComplaint = Launch(tasks, asArray: false, context);
        _refusesArraysOfOne = plainComplaint is null || HasStarted();
        return _refusesArraysOfOne ? plainComplaint : $"{complaint}\nWithout JOB=1:1, {plainComplaint}";

        bool HasStarted() => File.Exists(Path.Combine(tasks.Folder, tasks.LogOf("1")));
    }

    private string? Launch(TaskArray tasks, bool asArray, RunContext context)
    {
        string[] range = asArray ? [$"JOB=1:{tasks.Count}"] : [];
        string task = asArray ? "JOB" : "1";
        using var folder = PlainPath.To(tasks.Folder, mayBeRelative: true);
        using var launcher = ExternalProgram.StartInterruptibly(
            [
                .. command,
                .. range,
                Path.Combine(folder.Name, tasks.LogOf(task)),
                "/bin/sh",
                Path.Combine(folder.Name, tasks.Script),
                task,
            ],
            cure: $"give {Setting.Launcher.Name} the path of a launcher such as utils/run.pl, or put it on PATH");
        using CancellationTokenRegistration stopping = context.Cancellation.Register(launcher.Stop);
        ProgramResult result = launcher.Wait();
        context.Cancellation.ThrowIfCancellationRequested();
        return result.Succeeded ? null : result.ToString();
    }
}
