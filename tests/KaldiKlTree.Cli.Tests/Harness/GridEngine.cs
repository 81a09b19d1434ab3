using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.Tests;

/// <summary>The real Grid Engine of <c>scripts/with-grid-engine</c>. A test is skipped where it cannot run.</summary>
internal static class GridEngine
{
    /// <summary>Runs a shell script in a folder, beside a cluster that lasts as long as the script does.</summary>
    public static RunResult Shell(string script, string folder)
    {
        string cluster = Path.Combine(TestPaths.Repository, "scripts", "with-grid-engine");
        RunResult result = KlTree.Shell(ShellWords.Join(cluster, "sh", "-c", script), folder);
        if (result.Status == SlurmCluster.Unavailable)
            Assert.Ignore(result.Error.Trim());
        return result;
    }
}
