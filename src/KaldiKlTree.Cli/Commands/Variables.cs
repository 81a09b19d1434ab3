namespace KaldiKlTree.Cli.Commands;

/// <summary>The environment variables that stand for options.</summary>
internal static class Variables
{
    public const string Criterion = "KLTREE_CRITERION";
    public const string Codebook = "KLTREE_CODEBOOK";
    public const string PosteriorStatistics = "KLTREE_POSTERIOR_STATS";

    /// <summary>Null for a variable that is unset or empty.</summary>
    public static string? ValueOf(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    /// <summary>
    /// Why this process may lack variables that its user has exported; null if there is no sign of that.
    /// </summary>
    public static string? WhyTheyMayBeLost()
    {
        if (ValueOf("SLURM_EXPORT_ENV") is { } exported)
            return LosesThemUnderSlurm(exported) ? $"this Slurm job was submitted with --export={exported}" : null;

        // Nothing tells a job of Grid Engine whether it was submitted with -V.
        return ValueOf("SGE_O_HOST") is null ? null : "Grid Engine gives a job no variables unless qsub has -V";
    }

    private static bool LosesThemUnderSlurm(string exported) =>
        !exported.Split(',').Any(item => item.ToUpperInvariant() is "ALL" or PosteriorStatistics);
}
