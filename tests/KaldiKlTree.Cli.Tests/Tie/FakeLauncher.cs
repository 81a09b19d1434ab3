using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>
/// A launcher with the habits of Kaldi's: it pastes its words into a script unquoted, and puts a variable for
/// <c>JOB</c>. Like a bad day on a cluster, it reports success whatever happened.
/// </summary>
internal static class FakeLauncher
{
    /// <summary>Writes the launcher, and returns the option that selects it.</summary>
    /// <param name="path">Where to write it.</param>
    /// <param name="before">Shell code to run before each task. It has <c>$stage</c> and <c>$TASK_ID</c>.</param>
    /// <param name="after">Shell code to run after all tasks.</param>
    public static string Write(string path, string before = "", string after = "")
    {
        File.WriteAllText(path, $$"""
            tasks=${1#JOB=1:} log=$2 stage=$(basename "$2" | cut -d. -f1)
            shift 2
            script=$(echo "($*) >$log 2>&1" | sed 's/JOB/${TASK_ID}/g')
            for TASK_ID in $(seq "$tasks"); do
              export TASK_ID
              ({{before}}
               sh -c "$script") &
            done
            wait
            {{after}}
            exit 0
            """);
        return $"--cmd=sh {ShellWords.Quote(path)}";
    }
}
