using System.IO.Hashing;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.NumPy;
using KaldiKlTree.Pipeline.Launchers;
using KaldiKlTree.Pipeline.Tables;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>How far a table's content can be known without reading it, from best to worst.</summary>
internal enum Traceability
{
    Files,

    /// <summary>A command can be run again, but may depend on more than the files that it names.</summary>
    Commands,

    /// <summary>Standard input, a FIFO or the caller's code: only this process can read it.</summary>
    Stream,
}

/// <summary>
/// The files behind a table: its archive or arrays, those that its scp file lists, and those that its commands name.
/// </summary>
internal sealed class TableOrigin
{
    private const string Operators = "|&;<>()";

    private readonly HashSet<string> _words = [], _scripts = [];
    private readonly SortedSet<string> _files = new(StringComparer.Ordinal);

    public TableOrigin(FrameTable table)
    {
        if (table.Supplied is { } supplied)
        {
            Traceability = Traceability.Stream;
            Stamp = supplied.Stamp;
            return;
        }

        var lines = new XxHash3();
        if (table.IsNumPy)
        {
            foreach (ScriptEntry entry in AddArrays(table))
                lines.Append(ByteText.Encode($"{entry.Key}\n"));
        }
        else if (table.HasOwnEntries)
        {
            foreach (ScriptEntry entry in table.Entries(IoOptions.Default))
            {
                lines.Append(ByteText.Encode($"{entry.Key} {entry.Location}\n"));
                AddEntry(entry);
            }
        }
        else
        {
            Add(table.File, isScript: table.Script is not null);
        }

        IEnumerable<string> parts = _files.Select(Fingerprint.OfStamp)
            .Concat(_scripts.Order().Select(Fingerprint.OfFile))
            .Append($"{lines.GetCurrentHashAsUInt64()}");
        Stamp = Traceability == Traceability.Stream ? $"{Guid.NewGuid()}" : Fingerprint.Of(parts);
    }

    public Traceability Traceability { get; private set; }

    /// <summary>A fingerprint that changes when one of the files does.</summary>
    public string Stamp { get; }

    private void Add(ExtendedName name, bool isScript)
    {
        if (name.Kind == NameKind.Pipe)
            AddCommand(name.Target);
        else if (_files.Contains(name.Target))
            return;
        else if (name.IsStream())
            Traceability = Traceability.Stream;
        else if (!isScript)
            _files.Add(name.Target);
        else if (_scripts.Add(name.Target))
            AddEntries(name.Target);
    }

    /// <summary>Adds the file of each array that is read, since a folder's own stamp misses changes in them.</summary>
    private ScriptEntry[] AddArrays(FrameTable table)
    {
        using NumPyTable arrays = table.OpenArrays(IoOptions.Default);
        ScriptEntry[] entries = [.. table.Share is null ? arrays.Entries : table.Entries(IoOptions.Default)];
        _files.UnionWith(entries.Select(arrays.FileOf));
        return entries;
    }

    private void AddEntries(string script)
    {
        using LineReader lines = ScriptEntry.OpenFile(script, IoOptions.Default);
        foreach (ScriptEntry entry in ScriptEntry.Enumerate(lines))
            AddEntry(entry);
    }

    private void AddEntry(ScriptEntry entry)
    {
        if (entry.Source is { } source)
            Add(source, isScript: false);
    }

    private void AddCommand(string command)
    {
        Traceability = (Traceability)Math.Max((int)Traceability, (int)Traceability.Commands);
        List<string> words = WordSplitter.Split(command, Operators);

        // What a command writes to, such as its log, changes with every run.
        foreach (string word in words.Where((_, i) => i == 0 || words[i - 1] != ">"))
            AddWord(word);
    }

    /// <summary>
    /// A word may be a file, a pattern, an option or a table around one of those, or a command in quotes.
    /// </summary>
    private void AddWord(string word)
    {
        if (!_words.Add(word))
            return;

        bool isScript = word.EndsWith(".scp", StringComparison.Ordinal);
        if (word.StartsWith("--", StringComparison.Ordinal) && word.Split('=', 2) is [_, string value])
            AddWord(value);
        else if (ExtendedName.LooksLikeTable(word))
            AddTable(word);
        else if (Matches(word) is [_, ..] files)
            Array.ForEach(files, file => AddNamedFile(file, isScript));
        else if (WordSplitter.Split(word, Operators).Count > 1)
            AddCommand(word);
    }

    private void AddTable(string specifier)
    {
        string name = specifier.Split(':', 2)[1];
        if (Directory.Exists(name))
            IoErrors.Ignore(() => _files.UnionWith(Directory.EnumerateFiles(name).Where(NumPyTable.IsArrayName)));
        else
            AddWord(name);
    }

    private void AddNamedFile(string path, bool isScript)
    {
        var name = new ExtendedName(NameKind.File, path);
        try
        {
            if (!name.IsStream())
                Add(name, isScript);
        }
        catch (KlTreeException)
        {
            // The file is not the scp file that it seemed to be, which is for the command to report.
        }
    }

    private static string[] Matches(string word)
    {
        string[] files = [];
        if (word.AsSpan().ContainsAny('*', '?') && Path.GetDirectoryName(word) is { } folder)
            IoErrors.Ignore(() => files = Directory.GetFiles(folder is "" ? "." : folder, Path.GetFileName(word)));
        return File.Exists(word) ? [word] : files;
    }
}
