namespace KaldiKlTree.Formats.IO;

/// <summary>Warns before gigabytes are written, while the user can still stop the run.</summary>
internal static class LargeOutput
{
    private const double Gigabyte = 1e9;

    public static bool IsLarge(double bytes) => bytes >= Gigabyte;

    /// <param name="warn">Receives the warning, if the output is large.</param>
    /// <param name="name">The file or folder.</param>
    /// <param name="bytes">An estimate of its size.</param>
    /// <param name="reason">What makes it large, and how to get less if there is a way.</param>
    public static void Announce(Action<string> warn, string name, double bytes, string reason)
    {
        if (IsLarge(bytes))
            warn(FormattableString.Invariant($"{name} will take about {bytes / Gigabyte:N1} GB, {reason}"));
    }
}
