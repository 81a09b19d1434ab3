using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Reads the file of <c>HERest -s</c>: lines of <c>number "model" occurrences occupancy…</c>.</summary>
internal static class OccupancyReader
{
    public static IReadOnlyList<HtkOccupancy> Read(string name, IoOptions options)
    {
        using var lines = LineReader.Open(name, options, "the state occupancies that HERest -s writes");
        return Read(lines);
    }

    /// <returns>At least one model, and none twice.</returns>
    public static IReadOnlyList<HtkOccupancy> Read(LineReader lines)
    {
        var scanner = new HtkScanner(lines);
        OrderedDictionary<string, HtkOccupancy> models = [];
        while (scanner.NextLine())
        {
            if (models.Count == 0 && !char.IsAsciiDigit(scanner.Next))
                break;

            scanner.ReadInt32("a running number");
            string model = scanner.ReadWord("a model's name");
            scanner.ReadInt32("a count of occurrences");
            List<double> frames = [];
            do
            {
                frames.Add(
                    scanner.TryReadNumber(out double value) ? value : throw scanner.Expected("a state's occupancy"));
                if (value is < 0 or > float.MaxValue)
                    throw lines.Error($"expected an occupancy from 0 to {float.MaxValue}, found {value}");
            }
            while (!scanner.AtLineEnd);

            if (!models.TryAdd(model, new HtkOccupancy(model, [.. frames], scanner.Place)))
                throw lines.Error($"model '{ByteText.Printable(model)}' is listed twice; remove one");
        }

        return models.Count > 0 ? [.. models.Values] : throw lines.WrongKind();
    }
}
