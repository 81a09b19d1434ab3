using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>A table, and the criterion that it is scored by.</summary>
internal sealed record ScoredStatistics(StatisticsTable Table, Criterion Criterion)
{
    /// <summary>Keeps only the sums that the criterion reads, and leaves those in the file if it can.</summary>
    /// <param name="name">An extended file name.</param>
    /// <param name="chosen">The criterion; null for the one that goes with the statistics.</param>
    /// <param name="readCodebook">Called only if the criterion needs a codebook.</param>
    /// <param name="context">The caller.</param>
    public static ScoredStatistics Load(
        string name, CriterionKind? chosen, Func<Codebook?> readCodebook, RunContext context)
    {
        using var reader = StatisticsReader.Open(name, context.Io);
        StatisticsLayout held = reader.Header.Layout;
        CriterionInfo info = ErrorContext.At(name, () => CriterionInfo.For(held.Kind, chosen));
        Codebook? codebook = info.NeedsCodebook ? readCodebook() : null;
        StatisticsLayout needed = held with { Moments = info.Moments };
        Criterion criterion = ErrorContext.At(name, () => Criterion.Create(info.Kind, needed, codebook));

        StatisticsTable table = StatisticsFile.Index(reader, name, context.Io, context.Threads, info.Moments);
        if (table.Count > 0 && GaussianContent.IsTakenForLogits(held.Kind, info))
            GaussianContent.RequireLogits(ShapeOf(reader, name, context.Io), info, name, context.Warn);
        return new ScoredStatistics(table, criterion);
    }

    /// <summary>
    /// Detects the kind of values from the first records of the file, since the loaded table may lack the second
    /// moment.
    /// </summary>
    private static ValueShape ShapeOf(StatisticsReader loaded, string name, IoOptions io)
    {
        var kaldi = (KaldiStatisticsReader)loaded;
        if (kaldi.Profile.HasSeenEnough || loaded.Extent is null)
            return GaussianContent.ShapeOf(kaldi.Profile);

        // A plain file is loaded in bulk, which bypasses the reader.
        using var again = (KaldiStatisticsReader)StatisticsReader.Open(name, io);
        while (!again.Profile.HasSeenEnough)
        {
            if (!again.Read())
                break;
        }

        return GaussianContent.ShapeOf(again.Profile);
    }
}
