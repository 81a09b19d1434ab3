namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>A shell script to be run once for each number from 1 to <paramref name="Count"/>.</summary>
/// <param name="Name">What the queue shows.</param>
/// <param name="Count">The number of tasks.</param>
/// <param name="Folder">A folder that all nodes see. Its path may hold any character.</param>
/// <param name="Script">The script, below the folder. It takes the task's number as its argument.</param>
/// <param name="LogStem">Task n logs to <c>LogStem.n.log</c>, below the folder.</param>
internal sealed record TaskArray(string Name, int Count, string Folder, string Script, string LogStem)
{
    /// <summary>The log of a task, or of all tasks if given a launcher's placeholder for the number.</summary>
    public string LogOf(string task) => $"{LogStem}.{task}.log";
}

/// <summary>Runs tasks on a cluster, or wherever else its user has arranged.</summary>
internal interface ILauncher
{
    /// <summary>Runs the tasks and waits for them all. An interruption or a cancellation ends them.</summary>
    /// <returns>
    /// The launcher's error message, or null if it reported none. Null is no proof of success, since launchers lose
    /// exit codes.
    /// </returns>
    string? Run(TaskArray tasks, RunContext context);
}
