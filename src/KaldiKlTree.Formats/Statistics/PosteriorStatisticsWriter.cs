using System.Numerics;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>The mirror of <see cref="PosteriorStatisticsReader"/>.</summary>
internal sealed class PosteriorStatisticsWriter : StatisticsWriter
{
    private readonly bool _isSparse;

    public PosteriorStatisticsWriter(KaldiWriter output, StatisticsHeader header)
        : base(output)
    {
        _isSparse = header.Layout.IsSparse;
        PosteriorStatisticsHeader.Write(output, header);
    }

    public override void Write(ReadOnlySpan<int> context, SumsView sums, double varianceFloor)
    {
        WriteValues(context);
        WriteValues([sums.Frames]);
        if (_isSparse)
            WriteValues([sums.Length]);
        WriteValues(sums.Classes);
        WriteValues(sums.First);
        WriteValues(sums.Second);
        Output.EndLine();
    }

    public override void Finish()
    {
        Output.WriteToken(PosteriorStatisticsHeader.LastToken);
        base.Finish();
    }

    private void WriteValues<T>(ReadOnlySpan<T> values)
        where T : unmanaged, INumber<T>
    {
        if (Output.Binary)
        {
            Output.WriteRaw(values);
            return;
        }

        foreach (T value in values)
            Output.WriteText(value);
    }
}
