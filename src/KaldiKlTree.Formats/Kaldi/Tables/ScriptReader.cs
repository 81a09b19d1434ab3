using System.Diagnostics.CodeAnalysis;
using System.Text.Unicode;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>An scp file: each key, and the place where its value is found.</summary>
internal sealed class ScriptReader : TableReader
{
    private readonly TableSpecifier _table;
    private readonly IoOptions _options;
    private readonly IEnumerator<ScriptEntry> _entries;
    private readonly LineReader? _lines;

    // Consecutive lines mostly point into one archive, which therefore stays open.
    private KaldiReader? _source;

    public ScriptReader(TableSpecifier table, IoOptions options)
        : this(table, options, ScriptEntry.OpenFile(table.Script!, options))
    {
    }

    /// <summary>Reads only some lines of the table's scp file, which the caller has chosen or changed.</summary>
    public ScriptReader(TableSpecifier table, IoOptions options, IEnumerable<ScriptEntry> entries)
    {
        _table = table;
        _options = options;
        _entries = entries.GetEnumerator();
        Name = ExtendedName.ForReading(table.Script!).ToString();
    }

    private ScriptReader(TableSpecifier table, IoOptions options, LineReader lines)
        : this(table, options, ScriptEntry.Enumerate(lines)) => _lines = lines;

    public override string Name { get; }

    /// <summary>Reads all lines of a whole file without their values, for <see cref="TryLoad"/>.</summary>
    public Dictionary<string, ScriptEntry> ReadIndex() =>
        ScriptEntry.ReadAll(_lines ?? throw new InvalidOperationException("There is no file."), _table.Sorted);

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
            string problem = NumPyAdvice.ForScriptLine(entry.Location) ?? error.Message;
            var located = new KaldiFormatException(Name, entry.Key, $"line {entry.Line}", problem);
            if (!_table.Permissive)
                throw located;
            _options.Warn($"{located.Message} (skipped, as the 'p' option allows)");
            return false;
        }
    }

    public override void Dispose()
    {
        CloseSource();
        _entries.Dispose();
        _lines?.Dispose();
    }

    protected override bool TryReadEntry(ITableRecord record, [NotNullWhen(true)] out string? key)
    {
        while (_entries.MoveNext())
        {
            key = _entries.Current.Key;
            if (TryLoad(_entries.Current, record))
                return true;
        }

        key = null;
        return false;
    }

    /// <summary>Whether an archive or array is simply not there. Other faults have messages of their own.</summary>
    private static bool IsMissing(ExtendedName name) =>
        name.Kind == NameKind.File
        && (name.Original is not null || NumPyTable.IsArrayName(name.Target))
        && !name.Target.AsSpan().ContainsAny('|', '\0')
        && Utf8.IsValid(ByteText.Encode(name.Target))
        && !Path.Exists(PhysicalPath.ForOpening(name.Target))
        && !Path.Exists(name.Original)
        && BrokenLink.Describe(name.Target) is null;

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
            _options.Warn($"{Name}: key '{entry.Key}': the range {part} goes past the last of {matrix.Rows} rows");
        matrix.Select(part);
    }

    private KaldiReader MoveTo(ExtendedName name)
    {
        if (_source?.Name == name.Target && (name.Kind == NameKind.Standard || _source.TryMoveTo(name.Offset)))
            return _source;

        CloseSource();
        if (IsMissing(name))
        {
            string cure = Path.IsPathRooted(name.Target)
                ? "if the archive has moved, correct the paths in the scp file"
                : "a relative path starts at the working directory, so run from the recipe's or correct the paths";
            throw new KlTreeException($"{ByteText.Printable(name.Target, 500)}: cannot open: no such file; {cure}");
        }

        var input = Input.Open(name, _options);
        return _source = new KaldiReader(input, input.Name);
    }

    private void CloseSource()
    {
        _source?.Dispose();
        _source = null;
    }
}
