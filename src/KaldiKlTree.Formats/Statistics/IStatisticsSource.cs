using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>A stream of records. Each is valid until the next <see cref="Read"/>.</summary>
internal interface IStatisticsSource
{
    StatisticsHeader Header { get; }

    /// <summary>The record's context. Absent positions at its end may be left out.</summary>
    ReadOnlySpan<int> Context { get; }

    SumsView Sums { get; }

    /// <summary>Kaldi's format repeats it in each record.</summary>
    double VarianceFloor { get; }

    /// <summary>Moves to the next record, or returns false after the last.</summary>
    bool Read();
}
