using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>
/// Writes a table: an archive, an archive and its scp file, or the files that an existing scp file names. They appear
/// together on <see cref="Commit"/>.
/// </summary>
internal sealed class TableWriter : IDisposable
{
    private readonly List<Output> _outputs = [];
    private readonly TableSpecifier _table;
    private readonly IoOptions _options;
    private readonly bool _exactText;
    private KaldiWriter? _archive;
    private KaldiWriter? _script;
    private Dictionary<string, ScriptEntry>? _destinations;

    private TableWriter(TableSpecifier table, IoOptions options, bool exactText)
    {
        _table = table;
        _options = options;
        _exactText = exactText;
    }

    /// <summary>The size of the archive so far; 0 if there is none.</summary>
    public long ArchiveBytes => _archive?.Offset ?? 0;

    /// <param name="wspecifier">The table.</param>
    /// <param name="options">What may be done to write it.</param>
    /// <param name="exactText">See <see cref="KaldiWriter.ExactText"/>.</param>
    public static TableWriter Create(string wspecifier, IoOptions options, bool exactText = false)
    {
        var writer = new TableWriter(TableSpecifier.ForWriting(wspecifier), options, exactText);
        try
        {
            writer.OpenFiles();
            return writer;
        }
        catch
        {
            writer.Dispose();
            throw;
        }
    }

    /// <summary>Writes an archive to an output, such as a gzipped one, and takes the output over.</summary>
    public static TableWriter Create(Output archive, bool binary = true)
    {
        var table = TableSpecifier.ForWriting(binary ? "ark:" : "ark,t:");
        var writer = new TableWriter(table, IoOptions.Default, exactText: false);
        writer._archive = writer.AddOutput(archive);
        return writer;
    }

    /// <summary>Writes an entry whose value, after the binary header, is written by the caller.</summary>
    public void Write<T>(string key, T value, Action<KaldiWriter, T> write)
        where T : allows ref struct
    {
        if (key.Length == 0 || key.AsSpan().ContainsAnyInRange('\0', ' '))
            throw new KlTreeException($"'{ByteText.Printable(key)}' cannot be a key, which is one word without spaces");
        KaldiWriter? writer = _archive is null ? OpenDestination(key) : StartEntry(_archive, key);
        if (writer is null)
            return;

        writer.WriteHeader();
        write(writer, value);
        if (_archive is null)
        {
            writer.Flush();
            _outputs[^1].Finish();
        }
        else if (_table.Flush)
        {
            Flush();
        }
    }

    public void WriteIntegers(string key, ReadOnlySpan<int> values) => Write(key, values, IntegerVectorRecord.Write);

    /// <summary>Writes pairs such as a phone and its length.</summary>
    public void WritePairs(string key, ReadOnlySpan<(int, int)> pairs) => Write(key, pairs, PairVectorRecord.Write);

    public void WriteInteger(string key, int value) => Write(key, value, static (writer, value) =>
    {
        writer.WriteInt32(value);
        writer.EndLine();
    });

    /// <inheritdoc cref="MatrixRecord.Write"/>
    public void WriteMatrix(
        string key, ReadOnlySpan<float> values, int rows, int columns, CompressionMethod? compression = null) =>
        Write(key, values, (writer, values) => MatrixRecord.Write(writer, values, rows, columns, compression, key));

    /// <summary>Writes out what is buffered, and returns the outputs for <see cref="Output.CommitAll"/>.</summary>
    public IReadOnlyList<Output> Flush()
    {
        _archive?.Flush();
        _script?.Flush();
        return _outputs;
    }

    public void Commit() => Output.CommitAll(Flush());

    public void Dispose() => _outputs.ForEach(output => output.Dispose());

    private void OpenFiles()
    {
        if (_table.Archive is null)
        {
            using LineReader lines = ScriptEntry.OpenFile(_table.Script!, _options);
            _destinations = ScriptEntry.ReadAll(lines);
            return;
        }

        if (!_table.Text)
            Output.RefuseTerminal(_table.Archive, _options, isTable: true);
        _archive = AddOutput(Output.Create(_table.Archive, _options));
        if (_table.Script is null)
            return;
        _script = AddOutput(Output.Create(_table.Script, _options));
        if (ExtendedName.ForWriting(_table.Archive).Kind != NameKind.File)
            _options.Warn($"{_table.Script} will point into '{_table.Archive}', which cannot be read back");
    }

    private KaldiWriter AddOutput(Output output)
    {
        _outputs.Add(output);
        return new KaldiWriter(output, binary: !_table.Text) { ExactText = _exactText };
    }

    private KaldiWriter StartEntry(KaldiWriter archive, string key)
    {
        archive.WriteToken(key);
        _script?.WriteText($"{key} {_table.Archive}:{archive.Offset}\n");
        return archive;
    }

    private KaldiWriter? OpenDestination(string key)
    {
        if (_destinations!.TryGetValue(key, out ScriptEntry entry))
            return AddOutput(Output.Create(entry.Location, _options));
        return _table.Permissive
            ? null
            : throw new KaldiFormatException(
                _table.Script!, key, null, "no line says where to write it; add one, or skip such keys with 'scp,p:'");
    }
}
