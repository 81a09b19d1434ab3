using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>Streams records into a file of statistics, in the format of their kind.</summary>
internal abstract class StatisticsWriter(KaldiWriter output)
{
    protected KaldiWriter Output { get; } = output;

    /// <summary>Writes the header, whose length in binary form does not depend on the count.</summary>
    public static StatisticsWriter Start(Stream stream, StatisticsHeader header, bool binary)
    {
        // Kaldi's text has seven digits; ours reads back to the same values.
        var output = new KaldiWriter(stream, binary) { ExactText = !header.IsKaldis };
        output.WriteHeader();
        return header.IsKaldis ? new KaldiStatisticsWriter(output, header) : new PosteriorStatisticsWriter(output, header);
    }

    /// <summary>The bytes that a binary file starts with, to put in place once the count is known.</summary>
    public static byte[] FormatHeader(StatisticsHeader header)
    {
        using var bytes = new MemoryStream();
        Start(bytes, header, binary: true).Output.Flush();
        return bytes.ToArray();
    }

    public abstract void Write(ReadOnlySpan<int> context, SumsView sums, double varianceFloor);

    /// <summary>Writes the rest of a source's records, ends the file, and returns their number.</summary>
    public int WriteAll(IStatisticsSource source)
    {
        int count = 0;
        for (; source.Read(); count++)
            Write(source.Context, source.Sums, source.VarianceFloor);
        Finish();
        return count;
    }

    /// <summary>Ends the file, and hands all bytes to the stream.</summary>
    public virtual void Finish()
    {
        Output.EndLine();
        Output.Flush();
    }
}
