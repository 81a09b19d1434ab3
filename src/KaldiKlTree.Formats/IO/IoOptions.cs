namespace KaldiKlTree.Formats.IO;

/// <summary>What the readers and writers may do on their caller's behalf.</summary>
internal sealed record IoOptions
{
    /// <summary>Runs no commands and drops warnings.</summary>
    public static IoOptions Default { get; } = new();

    /// <summary>Whether a name such as <c>gunzip -c x.gz|</c> is run by the shell, in an scp file too.</summary>
    public bool AllowPipes { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>What <c>-</c> reads, if not the process's standard input. It is left open.</summary>
    public Stream? StandardInput { get; init; }

    /// <summary>What <c>-</c> writes, if not the process's standard output. It is left open.</summary>
    public Stream? StandardOutput { get; init; }
}
