using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>Streams the records of a file of statistics, in Kaldi's format or in ours.</summary>
internal abstract class StatisticsReader(KaldiReader input) : IStatisticsSource, IDisposable
{
    private int _recordsRead;

    public string Name => Input.Name;

    public abstract StatisticsHeader Header { get; }

    public abstract ReadOnlySpan<int> Context { get; }

    public abstract SumsView Sums { get; }

    public virtual double VarianceFloor => 0;

    /// <summary>How to parse the records in bulk; null if they are text or sparse.</summary>
    public abstract BinaryRecords? Records { get; }

    /// <summary>The bytes from the first record to the end of a plain file; null for pipes and gzip.</summary>
    public (long Start, long End)? Extent { get; } =
        input.Remaining is { } remaining ? (input.Offset, input.Offset + remaining) : null;

    protected KaldiReader Input { get; } = input;

    /// <summary>Opens an extended file name, and reads the header.</summary>
    public static StatisticsReader Open(string name, IoOptions options) => Open(KaldiReader.Open(name, options));

    /// <summary>Reads the header. The result disposes of the input, as does a failure.</summary>
    public static StatisticsReader Open(KaldiReader input)
    {
        try
        {
            return input.TryReadToken(KaldiStatisticsReader.FirstToken) ? KaldiStatisticsReader.Create(input)
                : input.TryReadToken(PosteriorStatisticsHeader.FirstToken) ? PosteriorStatisticsReader.Create(input)
                : throw input.WrongKind("tree statistics");
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    public bool Read()
    {
        while (_recordsRead < Header.Count)
        {
            _recordsRead++;
            if (ReadRecord())
                return true;
        }

        ReadEnd();
        if ((Input.Binary ? Input.PeekByte() : Input.SkipSpace()) >= 0)
        {
            throw Input.Error(
                $"expected the end after {Header.Count} contexts, found more data; files of statistics cannot be " +
                "joined with cat, so add them with sum-tree-stats");
        }

        return false;
    }

    /// <summary>Passes over all records of a plain file, which end at the offset, and checks what follows.</summary>
    public void SkipRecords(long end)
    {
        Input.TryMoveTo(end);
        _recordsRead = Header.Count;
        Read();
    }

    public void Dispose() => Input.Dispose();

    /// <summary>Returns false for a record that holds no sums.</summary>
    protected abstract bool ReadRecord();

    protected virtual void ReadEnd()
    {
    }

    /// <summary>Refuses the record just read, which starts at the offset, unless its sums can be used.</summary>
    protected void CheckSums(long start)
    {
        if (Sums.FindFault() is { } fault)
        {
            string phones = string.Join(' ', Context[1..].ToArray().Select(phone => phone < 0 ? "*" : $"{phone}"));
            throw Input.Error(
                start,
                $"the context with phones '{phones}' and pdf class {Context[0]} has {fault}; accumulate the " +
                "statistics again, from input without NaN or infinity");
        }
    }
}
