using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>Reads a table's entries in order.</summary>
internal abstract class TableReader : IDisposable
{
    private Action<string>? _warnIfUnsorted;
    private string? _previousKey;

    /// <summary>The name for messages.</summary>
    public abstract string Name { get; }

    /// <summary>The share of an archive's bytes that has been read; null unless its size is known.</summary>
    public virtual double? ShareRead => null;

    /// <param name="rspecifier">The table.</param>
    /// <param name="options">What may be done to read it.</param>
    /// <param name="entries">If given, these are read in place of the table's own scp lines or arrays.</param>
    public static TableReader Open(string rspecifier, IoOptions options, IEnumerable<ScriptEntry>? entries = null)
    {
        var table = TableSpecifier.ForReading(rspecifier);
        TableReader reader = entries is null ? Open(table, options) : OpenSome(table, options, entries);

        // Sequential reading does not depend on the order of the keys, so an untrue 's' option only draws a warning.
        reader._warnIfUnsorted = table.Sorted ? options.Warn : null;
        return reader;
    }

    /// <summary>Opens a table, and leaves it to the caller to check the order of its keys.</summary>
    public static TableReader Open(TableSpecifier table, IoOptions options)
    {
        if (table.IsNumPy)
            return NumPyTable.OpenArrays(table, options);
        if (table.Archive is null)
            return new ScriptReader(table, options);
        if (Directory.Exists(table.Archive) && NpyFolder.HasArrays(table.Archive))
            throw new KlTreeException($"{table.Archive}: found a folder of NumPy arrays; write 'npy:{table.Archive}'");

        var input = Input.Open(table.Archive, options);
        return new ArchiveReader(new KaldiReader(input, input.Name), table.Permissive ? options.Warn : null);
    }

    /// <summary>The message for a table whose <c>s</c> option is untrue.</summary>
    public static string Unsorted(string table, string previous, string key) =>
        $"{table}: the 's' option promises sorted keys, but '{ByteText.Printable(key, 200)}' comes after " +
        $"'{ByteText.Printable(previous, 200)}'; sort with LC_ALL=C, or drop the option";

    /// <summary>Names an entry in a message.</summary>
    public string PlaceOf(string key) => $"{Name}: key '{ByteText.Printable(key, 200)}'";

    /// <summary>Reads the next entry into <paramref name="record"/>; false at a clean end.</summary>
    public bool TryRead(ITableRecord record, [NotNullWhen(true)] out string? key)
    {
        if (!TryReadEntry(record, out key))
            return false;

        if (_warnIfUnsorted is not null && _previousKey is not null && ByteText.Compare(_previousKey, key) > 0)
        {
            _warnIfUnsorted(Unsorted(Name, _previousKey, key));
            _warnIfUnsorted = null;
        }

        _previousKey = key;
        return true;
    }

    public abstract void Dispose();

    protected abstract bool TryReadEntry(ITableRecord record, [NotNullWhen(true)] out string? key);

    private static TableReader OpenSome(TableSpecifier table, IoOptions options, IEnumerable<ScriptEntry> entries)
    {
        if (!table.IsNumPy)
            return new ScriptReader(table, options, entries);

        ScriptEntry[] chosen = [.. entries];
        NumPyTable arrays = NumPyTable.OpenArrays(table, options);
        arrays.Entries = chosen;
        return arrays;
    }
}
