using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>The mirror of <see cref="KaldiStatisticsReader"/>.</summary>
internal sealed class KaldiStatisticsWriter : StatisticsWriter
{
    private readonly KaldiBinaryRecords _records;

    public KaldiStatisticsWriter(KaldiWriter output, StatisticsHeader header)
        : base(output)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((int)header.Layout.Moments, (int)Moments.Both, nameof(header));
        _records = new KaldiBinaryRecords(header.Layout.Dimension);
        output.WriteToken(KaldiStatisticsReader.FirstToken);
        output.WriteUInt32((uint)header.Count);
    }

    public override void Write(ReadOnlySpan<int> context, SumsView sums, double varianceFloor)
    {
        if (Output.Binary)
        {
            Output.Advance(_records.Format(context, sums, varianceFloor, Output.GetSpan(_records.MostBytes)));
            return;
        }

        Output.WriteToken("EV");
        Output.WriteUInt32((uint)(context.Length - context.Count(Context.Absent)));
        for (int place = 0; place < context.Length; place++)
        {
            if (context[place] == Context.Absent)
                continue;
            Output.WriteInt32(place - 1);
            Output.WriteInt32(context[place]);
        }

        Output.EndLine();
        Output.WriteBool(true);
        Output.WriteToken("GCL");
        Output.WriteDouble(sums.Frames);
        Output.WriteDouble(varianceFloor);
        Output.WriteMatrix<double>([.. sums.First, .. sums.Second], rows: 2, sums.Length);
    }
}
