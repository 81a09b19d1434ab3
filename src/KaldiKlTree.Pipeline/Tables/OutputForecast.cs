using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Tables;

/// <summary>
/// Warns early if a table that is written entry for entry from another will take gigabytes. It judges by the first
/// entries; where the input's size is not known, it can warn only as the first gigabyte is reached.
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
        _expectedEntries = _file is null ? 0 : CountEntries(input, io);
    }

    /// <summary>Call it before each matrix is written, if that is written as floats.</summary>
    public void Add(int values) => Update(_bytes + ((double)values * sizeof(float)));

    /// <summary>Call it once for each entry, in place of <see cref="Add"/>.</summary>
    /// <param name="bytes">The size of the output up to the end of this entry.</param>
    /// <param name="shareRead">The share of the input up to there, if that is known.</param>
    public void Update(double bytes, double? shareRead = null)
    {
        _entries++;
        _bytes = bytes;
        double? shareDone = _expectedEntries > 0 ? Math.Min(1, (double)_entries / _expectedEntries) : shareRead;

        // A few entries say little of the rest, unless they are large themselves.
        if (_file is null || (_entries < EntriesToJudge && !LargeOutput.IsLarge(bytes)))
            return;
        double forecast = bytes / (shareDone ?? 1);
        if (!LargeOutput.IsLarge(forecast))
            return;

        string basis =
            _expectedEntries > 0 ? $"for {_expectedEntries} utterances"
            : shareRead is null ? "or more"
            : "to judge by the size of the input";
        LargeOutput.Announce(_io.Warn, _file, forecast, $"{basis}; a pipe into the next program takes no room");
        _file = null;
    }

    private static int CountEntries(FrameTable input, IoOptions io)
    {
        if (!input.CanBeDivided || input.File.Kind != NameKind.File || input.File.IsStream())
            return 0;

        try
        {
            return input.Entries(io with { Warn = _ => { } }).Count();
        }
        catch (KlTreeException)
        {
            // The table's reader reports a bad line when it gets there.
            return 0;
        }
    }
}
