using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Accumulation;

/// <summary>
/// Finds alignments by key, and lets go of each once it is used, so that memory does not grow with the frames. Kaldi
/// keeps them all and so allows a key to come twice; if one does, the table is opened again and kept whole.
/// </summary>
internal sealed class AlignmentLookup : IDisposable
{
    private readonly string _rspecifier;
    private readonly IoOptions _io;
    private RandomAccessTable<IntegerVectorRecord> _table;
    private HashSet<string>? _released;

    public AlignmentLookup(string rspecifier, IoOptions io)
    {
        (_rspecifier, _io) = (rspecifier, io);
        var table = TableSpecifier.ForReading(rspecifier);
        bool releases = table is { Archive: { } archive, CalledSorted: false, Once: false }
            && !ExtendedName.ForReading(archive).IsStream();
        _released = releases ? [] : null;
        _table = new(rspecifier, io, once: releases);
    }

    public string PlaceOf(string key) => _table.PlaceOf(key);

    public IntegerVectorRecord? Find(string key)
    {
        if (_released?.Contains(key) == true)
        {
            _io.Warn($"{PlaceOf(key)} comes twice among the frames; as in Kaldi, each repetition is counted");
            _table.Dispose();
            (_table, _released) = (new(_rspecifier, _io), null);
        }

        if (!_table.TryGet(key, out IntegerVectorRecord? alignment))
            return null;
        _released?.Add(key);
        return alignment;
    }

    /// <summary>Checks that the table ends well, and returns its first key, if it has any.</summary>
    public string? Finish()
    {
        _table.Finish();
        return _table.FirstKey;
    }

    public void Dispose() => _table.Dispose();
}
