using System.Globalization;

namespace KaldiKlTree.Formats.IO;

/// <summary>How many files the process may have open: <c>ulimit -n</c>.</summary>
internal static class OpenFileLimit
{
    /// <summary>The least default of the systems that do not tell, which is macOS's.</summary>
    private const int Assumed = 256;

    public static int Read()
    {
        string[] lines = [];
        IoErrors.Ignore(() => lines = File.ReadAllLines("/proc/self/limits"));
        foreach (string line in lines)
        {
            if (LineReader.Split(line) is ["Max", "open", "files", string soft, ..])
                return int.TryParse(soft, CultureInfo.InvariantCulture, out int limit) ? limit : int.MaxValue;
        }

        return Assumed;
    }
}
