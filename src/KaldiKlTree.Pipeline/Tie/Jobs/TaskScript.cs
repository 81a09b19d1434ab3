using System.Globalization;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Pipeline.Tie.Jobs;

/// <summary>
/// The shell script that a launcher runs for each task of a stage. It leaves the task's exit status in a file, which
/// tells a failure from a result that is merely late, whatever the launcher reports.
/// </summary>
/// <param name="runFolder">Where the script, its plan and the statuses lie.</param>
/// <param name="launch">The name of the launch, which starts with that of its stage.</param>
internal sealed class TaskScript(string runFolder, string launch)
{
    public string FileName => $"{Stem}.sh";

    public string PlanFile => $"{Stem}.json";

    private string Stem => Path.Combine(runFolder, launch);

    /// <remarks>
    /// The script's own status is 0 or 1. After a task that ends with 137, as one does that is killed for its memory,
    /// <c>queue.pl</c> would wait for ever, and <c>slurm.pl</c> for minutes.
    /// </remarks>
    public void Write(Cluster cluster, TimeSpan fileWait) => Files.WriteText(FileName, text => text.Write(
        $$"""
        set +eu  # An exported SHELLOPTS may have turned these on.
        task=$1 stem={{ShellWords.Quote(Stem)}}
        finish() { echo "$1" 2>/dev/null >"$stem.$task.status"; exit $(($1 != 0)); }
        cd {{ShellWords.Quote(Environment.CurrentDirectory)}} || finish 1
        {{LaunchEnvironment.RestoreGrants(cluster.Variable)}}

        # This node may see the plan later than it sees this script.
        seconds={{(int)fileWait.TotalSeconds}}
        while [ ! -f "$stem.json" ] && [ -f "$stem.sh" ] && [ $((seconds -= 1)) -ge 0 ]; do sleep 1; done

        # In the background, so that a signal to this shell alone can be passed on.
        {{ShellWords.Join(cluster.TaskCommand(PlanFile))}} "$task" &
        trap 'kill $! 2>/dev/null' HUP INT TERM
        wait $!
        status=$?
        wait
        finish $status

        """));

    /// <summary>The exit status of a task; null if it has left none, or none that can be seen yet.</summary>
    public int? StatusOf(int task)
    {
        string text = "";
        IoErrors.Ignore(() => text = File.ReadAllText($"{Stem}.{task}.status"));
        return int.TryParse(text, CultureInfo.InvariantCulture, out int status) ? status : null;
    }

    /// <summary>Whether a task's shell could not open this script, to judge by its log.</summary>
    public bool WasNotFoundBy(int task, string logFile)
    {
        // The shell's complaint names the script in any language. Launchers echo the command too, but behind a '#'.
        string name = Path.Combine(Path.GetFileName(runFolder), Path.GetFileName(FileName));
        return StatusOf(task) is null
            && LogTail.Read(logFile).Split('\n').Any(line => !line.StartsWith('#') && line.Contains(name));
    }
}
