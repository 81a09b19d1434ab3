using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>An scp file: each key, and the place where its value is found.</summary>
internal sealed class ScriptReader(TableSpecifier table, IoOptions options) : TableReader
{
    private readonly LineReader _lines = ScriptEntry.OpenFile(table.Script!, options);

    // Neighbouring lines mostly point into one archive, which therefore stays open.
    private KaldiReader? _source;

    public override string Name => _lines.Name;

    /// <summary>Reads all lines without their values, for <see cref="TryLoad"/>.</summary>
    public Dictionary<string, ScriptEntry> ReadIndex() => ScriptEntry.ReadAll(_lines, table.Sorted);

    /// <summary>Reads the value that a line points to; false if that fails and the table is permissive.</summary>
    public bool TryLoad(ScriptEntry entry, ITableRecord record)
    {
        try
        {
            Load(entry, record);
            return true;
        }
        catch (KlTreeException error)
        {
            CloseSource();
            var located = new KaldiFormatException(Name, entry.Key, $"line {entry.Line}", error.Message);
            if (!table.Permissive)
                throw located;
            options.Warn($"{located.Message} (skipped, as the 'p' option allows)");
            return false;
        }
    }

    public override void Dispose()
    {
        CloseSource();
        _lines.Dispose();
    }

    protected override bool TryReadEntry(ITableRecord record, [NotNullWhen(true)] out string? key)
    {
        while (ScriptEntry.TryRead(_lines, out ScriptEntry entry))
        {
            key = entry.Key;
            if (TryLoad(entry, record))
                return true;
        }

        key = null;
        return false;
    }

    private void Load(ScriptEntry entry, ITableRecord record)
    {
        (string location, MatrixRange? range) = MatrixRange.SplitOff(entry.Location);
        ExtendedName name = ExtendedName.ForReading(location);
        KaldiReader source = MoveTo(name);
        record.Read(source);
        if (name.Kind == NameKind.Pipe)
            source.SkipSpace();
        if (range is not { } part)
            return;

        if (record is not MatrixRecord matrix)
            throw new KlTreeException($"found the range {part}, but only matrices can be read in part");
        if (part.Rows?.Last >= matrix.Rows && part.Fits(matrix.Rows, matrix.Columns))
            options.Warn($"{Name}: key '{entry.Key}': the range {part} goes past the last of {matrix.Rows} rows");
        matrix.Select(part);
    }

    private KaldiReader MoveTo(ExtendedName name)
    {
        if (_source?.Name == name.Target && (name.Kind == NameKind.Standard || _source.TryMoveTo(name.Offset)))
            return _source;

        CloseSource();
        var input = Input.Open(name, options);
        return _source = new KaldiReader(input, input.Name);
    }

    private void CloseSource()
    {
        _source?.Dispose();
        _source = null;
    }
}
