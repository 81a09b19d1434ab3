using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>The mirror of <see cref="KaldiStatisticsReader"/>.</summary>
internal sealed class KaldiStatisticsWriter(StatisticsLayout layout) : StatisticsWriter
{
    private readonly KaldiBinaryRecords _records = layout.Moments == Moments.Both
        ? new(layout.Dimension)
        : throw new ArgumentException("Kaldi's format holds both moments.", nameof(layout));

    protected override void WriteHeader(KaldiWriter output, StatisticsHeader header)
    {
        output.WriteToken(KaldiStatisticsReader.FirstToken);
        output.WriteUInt32((uint)header.Count);
    }

    protected override void WriteRecord(KaldiWriter output, IStatisticsSource source)
    {
        ReadOnlySpan<int> context = source.Context;
        SumsView sums = source.Sums;
        if (output.Binary)
        {
            output.Advance(_records.Format(context, sums, source.VarianceFloor, output.GetSpan(_records.MaxBytes)));
            return;
        }

        output.WriteToken("EV");
        output.WriteUInt32((uint)(context.Length - context.Count(Context.Absent)));
        for (int place = 0; place < context.Length; place++)
        {
            if (context[place] == Context.Absent)
                continue;
            output.WriteInt32(place - 1);
            output.WriteInt32(context[place]);
        }

        output.EndLine();
        output.WriteBool(true);
        output.WriteToken("GCL");
        output.WriteDouble(sums.Frames);
        output.WriteDouble(source.VarianceFloor);
        output.WriteMatrix<double>([.. sums.First, .. sums.Second], rows: 2, sums.Length);
    }

    protected override void WriteEnd(KaldiWriter output) => output.EndLine();
}
