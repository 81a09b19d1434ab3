using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Fuzz;

/// <summary>The parsers that need a file and not a stream. Each is given its input in a temporary file.</summary>
internal static class FileParsers
{
    private static readonly ParallelOptions OneThread = new() { MaxDegreeOfParallelism = 1 };

    /// <summary>Only a file is checked in bulk and then read a second time.</summary>
    public static void CopyStatistics(Stream input, Stream output) => ThroughFile(input, path =>
    {
        using var reader = StatisticsReader.Open(path, IoOptions.Default);
        StatisticsTable table =
            StatisticsFile.Index(reader, path, IoOptions.Default, threads: 1, reader.Header.Layout.Moments);
        input.Position = 0;
        bool binary = input.ReadByte() == 0;

        // Either way of reading is taken by about half of all inputs.
        table = input.Length % 2 == 0 ? table.InMemory(OneThread) : StatisticsFile.Load(path, IoOptions.Default);
        StatisticsFile.Write(output, table, binary);
    });

    public static void ReadContextFrames(Stream input, Stream output) =>
        ThroughFile(input, path => output.WriteByte((byte)ContextFramesFile.Merge([path]).Count()));

    public static void ReadFitSample(Stream input, Stream output) =>
        ThroughFile(input, path => output.WriteByte((byte)FitSampleFile.Read(path).Excerpts.Length));

    public static void ReadGroupSums(Stream input, Stream output) => ThroughFile(
        input, path => output.WriteByte((byte)GroupSumsFile.Join([path], new(StatisticsKind.Gaussian, 1)).Count));

    private static void ThroughFile(Stream input, Action<string> read)
    {
        string path = Path.GetTempFileName();
        try
        {
            using (FileStream file = File.OpenWrite(path))
                input.CopyTo(file);
            read(path);
        }
        finally
        {
            File.Delete(path);
        }
    }
}
