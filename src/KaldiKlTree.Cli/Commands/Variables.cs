namespace KaldiKlTree.Cli.Commands;

/// <summary>The environment variables that stand for options.</summary>
internal static class Variables
{
    public const string Criterion = "KLTREE_CRITERION";
    public const string Codebook = "KLTREE_CODEBOOK";
    public const string PosteriorStatistics = "KLTREE_POSTERIOR_STATS";
}
