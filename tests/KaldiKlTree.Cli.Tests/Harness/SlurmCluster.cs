namespace KaldiKlTree.Cli.Tests;

/// <summary>The real Slurm of <c>scripts/slurm-cluster</c>. A test is skipped where it cannot run.</summary>
internal sealed class SlurmCluster : IDisposable
{
    /// <summary>The status of a cluster's script on a machine that cannot run it.</summary>
    public const int Unavailable = 77;

    public SlurmCluster()
    {
        RunResult start = KlTree.Shell("scripts/slurm-cluster start", TestPaths.Repository);
        if (start.Status == Unavailable)
            Assert.Ignore(start.Error.Trim());
        Configuration = start.Succeeded().Output.Trim();
    }

    public string Configuration { get; }

    /// <summary>What makes Slurm's clients talk to this cluster.</summary>
    public (string, string?) Variable => ("SLURM_CONF", Configuration);

    public void Dispose() => KlTree.Shell("scripts/slurm-cluster stop", TestPaths.Repository, Variable).Succeeded();
}
