using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Tables;

/// <summary>
/// Warns early if a table that is written entry for entry from another will take gigabytes. It judges by the first
/// entries; where the input cannot be counted ahead, it can warn only as the first gigabyte is reached.
/// </summary>
internal sealed class OutputForecast
{
    private const int EntriesToJudge = 10;

    private readonly IoOptions _io;

    /// <summary>0 if they cannot be counted ahead.</summary>
    private readonly int _expectedEntries;

    /// <summary>Null for a pipe, which takes no room, and once the warning has been given.</summary>
    private string? _file;

    private int _entries;
    private double _bytes;

    public OutputForecast(FrameTable input, string wspecifier, IoOptions io)
    {
        _io = io;
        string? archive = TableSpecifier.ForWriting(wspecifier).Archive;
        _file = archive is not null && ExtendedName.ForWriting(archive).Kind == NameKind.File ? archive : null;
        bool canCount = _file is not null && input.CanBeDivided && input.File is { Kind: NameKind.File } list
            && !list.IsStream();
        _expectedEntries = canCount ? input.Entries(io with { Warn = _ => { } }).Count() : 0;
    }

    /// <summary>Call it before each matrix is written.</summary>
    public void Add(int values)
    {
        _entries++;
        _bytes += (double)values * sizeof(float);
        double forecast = _entries < EntriesToJudge ? _bytes : _bytes / _entries * Math.Max(_entries, _expectedEntries);
        if (_file is null || !LargeOutput.IsLarge(forecast))
            return;

        string bound = _expectedEntries > 0 ? $"for {_expectedEntries} utterances" : "or more";
        LargeOutput.Announce(_io.Warn, _file, forecast, $"{bound}; a pipe into the next program takes no room");
        _file = null;
    }
}
