using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>An open file of statistics, and the criterion that it is scored by. It can be read once.</summary>
internal sealed class ScoredFile : IDisposable
{
    private readonly string _name;
    private readonly RunContext _context;
    private readonly StatisticsReader _reader;
    private readonly CriterionInfo _info;

    /// <summary>Opens a file, to read only the sums that the criterion needs.</summary>
    /// <param name="name">An extended file name.</param>
    /// <param name="chosen">The criterion; null for the one that goes with the statistics.</param>
    /// <param name="readCodebook">Called only if the criterion needs a codebook.</param>
    /// <param name="context">The caller.</param>
    public ScoredFile(string name, CriterionKind? chosen, Func<Codebook?> readCodebook, RunContext context)
    {
        _name = name;
        _context = context;
        _reader = StatisticsReader.Open(name, context.Io);
        try
        {
            _info = ErrorContext.At(name, () => CriterionInfo.For(Header.Layout.Kind, chosen));
            Codebook? codebook = _info.NeedsCodebook ? readCodebook() : null;
            StatisticsLayout needed = Header.Layout with { Moments = _info.Moments };
            Criterion = ErrorContext.At(name, () => Criterion.Create(_info.Kind, needed, codebook));
        }
        catch
        {
            _reader.Dispose();
            throw;
        }
    }

    public Criterion Criterion { get; }

    private StatisticsHeader Header => _reader.Header;

    /// <summary>The table of all contexts. Its sums stay in the file if they can.</summary>
    public StatisticsTable ReadTable()
    {
        StatisticsTable table = StatisticsFile.Index(_reader, _name, _context.Io, _context.Threads, _info.Moments);
        if (table.Count > 0)
            CheckContent();
        return table;
    }

    /// <summary>
    /// Pools a plain binary file as it is read, in memory that does not grow with the contexts. For any other file the
    /// result is null, and <see cref="ReadTable"/> can still be called.
    /// </summary>
    public PhoneSums? TrySumByPhone(int centralPosition, int[] pdfClasses)
    {
        StatisticsLayout layout = StatisticsFile.Narrow(Header.Layout, _ => _info.Moments, _reader.Name);
        var contexts = new ContextSummary(Header.ContextWidth, Header.CentralPosition, centralPosition);
        var phones = new PhoneSums(layout, contexts, pdfClasses);
        void Add(int row, long offset, ReadOnlySpan<int> context, SumsView sums) => phones.Add(context, sums);

        if (Header.Count == 0 || !StatisticsFile.TryScan(_reader, _name, _context.Io, _context.Threads, Add))
            return null;
        CheckContent();
        return phones;
    }

    public void Dispose() => _reader.Dispose();

    private void CheckContent()
    {
        if (GaussianContent.IsTakenForLogits(Header.Layout.Kind, _info))
            GaussianContent.RequireLogits(DetectShape(), _info, _name, _context.Warn);
    }

    /// <summary>
    /// Detects the kind of values from the first records of the file, since what was kept may lack the second moment.
    /// </summary>
    private ValueShape DetectShape()
    {
        var kaldi = (KaldiStatisticsReader)_reader;
        if (kaldi.Profile.HasSeenEnough || _reader.Extent is null)
            return GaussianContent.ShapeOf(kaldi.Profile);

        // A plain file is read in bulk, which bypasses the reader.
        using var again = (KaldiStatisticsReader)StatisticsReader.Open(_name, _context.Io);
        while (!again.Profile.HasSeenEnough)
        {
            if (!again.Read())
                break;
        }

        return GaussianContent.ShapeOf(again.Profile);
    }
}
