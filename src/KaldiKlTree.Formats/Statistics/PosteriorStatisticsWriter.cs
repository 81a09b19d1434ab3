using System.Numerics;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>The mirror of <see cref="PosteriorStatisticsReader"/>.</summary>
internal sealed class PosteriorStatisticsWriter(StatisticsLayout layout) : StatisticsWriter
{
    protected override void WriteHeader(KaldiWriter output, StatisticsHeader header) =>
        PosteriorStatisticsHeader.Write(output, header);

    protected override void WriteRecord(KaldiWriter output, IStatisticsSource source)
    {
        SumsView sums = source.Sums;
        WriteValues(output, source.Context);
        WriteValues(output, [sums.Frames]);
        if (layout.IsSparse)
            WriteValues(output, [sums.Length]);
        WriteValues(output, sums.Classes);
        WriteValues(output, sums.First);
        WriteValues(output, sums.Second);
        output.EndLine();
    }

    protected override void WriteEnd(KaldiWriter output) => output.WriteTokenLine(PosteriorStatisticsHeader.LastToken);

    private static void WriteValues<T>(KaldiWriter output, ReadOnlySpan<T> values)
        where T : unmanaged, INumber<T>
    {
        if (output.Binary)
        {
            output.WriteRaw(values);
            return;
        }

        foreach (T value in values)
            output.WriteText(value);
    }
}
