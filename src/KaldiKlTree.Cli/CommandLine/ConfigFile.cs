using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>Kaldi's config file: an option to a line, and comments from <c>#</c> on. A value may be quoted.</summary>
/// <remarks>System.CommandLine's response files split a line at spaces, where Kaldi's keep it as one value.</remarks>
internal static class ConfigFile
{
    public static IReadOnlyList<(string Option, string Place)> Read(string path)
    {
        using var reader = new LineReader(Input.OpenFile(path), path, "a config file");
        return [.. Read(reader)];
    }

    /// <summary>The options, each with its place as the start of a message.</summary>
    public static IEnumerable<(string Option, string Place)> Read(LineReader reader)
    {
        while (reader.TryReadLine(out string? line))
        {
            string option = Unquoted(line) ?? line.Split('#', 2)[0].TrimEnd();
            string place = $"{reader.Name}: line {reader.LineNumber}: ";
            if (option.StartsWith("--", StringComparison.Ordinal))
            {
                yield return (option, place);
            }
            else if (option.Length > 0)
            {
                throw new UsageException(
                    $"{place}expected --name=value, found '{ByteText.Printable(option)}'; "
                    + "a file of name=value lines is for a recipe's script, not for a program");
            }
        }
    }

    /// <summary>The option of a line whose whole value stands between quotes; null for any other line.</summary>
    private static string? Unquoted(string line)
    {
        if (line.Split('=', 2) is not [string name, string rest] || name.Contains('#'))
            return null;
        if (rest.TrimStart() is not [('"' or '\'') and char quote, .. string afterQuote])
            return null;

        return afterQuote.Split(quote, 2) is [string value, string tail] && tail.TrimStart() is "" or ['#', ..]
            ? $"{name}={value}"
            : null;
    }
}
