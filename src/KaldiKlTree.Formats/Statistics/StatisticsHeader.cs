using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// What a file of statistics holds. Kaldi's files state only the count: the rest is then that of the first record, or
/// zero if there is none.
/// </summary>
/// <param name="Layout">The meaning of the sums.</param>
/// <param name="ContextWidth">Phones in a context.</param>
/// <param name="CentralPosition">The position of the central phone in a context; null in Kaldi's files.</param>
/// <param name="Count">The number of records.</param>
internal sealed record StatisticsHeader(StatisticsLayout Layout, int ContextWidth, int? CentralPosition, int Count)
{
    /// <summary>Diagonal Gaussian statistics are kept in Kaldi's format, and all others in ours.</summary>
    public bool IsKaldiFormat => Layout.Kind == StatisticsKind.Gaussian;
}
