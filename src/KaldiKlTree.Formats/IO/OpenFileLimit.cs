using System.Globalization;

namespace KaldiKlTree.Formats.IO;

/// <summary>How many files the process may have open: <c>ulimit -n</c>.</summary>
internal static class OpenFileLimit
{
    /// <summary>The least default of the systems that do not tell, which is macOS's.</summary>
    private const int Assumed = 256;

    public static int Read()
    {
        const string Label = "Max open files";

        int limit = Assumed;
        IoErrors.Ignore(() =>
        {
            string? line = File.ReadLines("/proc/self/limits").FirstOrDefault(line => line.StartsWith(Label, StringComparison.Ordinal));
            if (line is not null && int.TryParse(LineReader.Split(line[Label.Length..])[0], CultureInfo.InvariantCulture, out int soft))
                limit = soft;
        });
        return limit;
    }
}
