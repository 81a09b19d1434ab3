using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Pipeline.Tables;

/// <summary>A table of features or posteriors, as a job is given it. It can be opened again and again.</summary>
/// <param name="Rspecifier">Its name.</param>
internal sealed record FrameTable(string Rspecifier)
{
    /// <summary>The data directory whose <c>feats.scp</c> this is, if it is one.</summary>
    public DataDirectory? Data { get; private init; }

    /// <summary>A file from <see cref="WriteShare"/>. If set, only the lines in it are read.</summary>
    public string? Share { get; init; }

    /// <summary>Set if the frames come from the caller's code. The rspecifier is then only a name.</summary>
    public SuppliedFrames? Supplied { get; private init; }

    /// <summary>The extended name of its scp file; null for any other table.</summary>
    public string? Script => Specifier?.Script;

    /// <summary>Whether <c>JOB</c> stands in it for the number of a job.</summary>
    public bool HasJobs => Data is null && Rspecifier.Contains(AlignmentDirectory.JobMark, StringComparison.Ordinal);

    public bool IsNumPy => Specifier is { IsNumPy: true };

    /// <summary>Whether its <see cref="Entries"/> can be listed, and any of them read without the others.</summary>
    public bool CanBeDivided => Script is not null || IsNumPy || Supplied is not null;

    /// <summary>The archive, the scp file, or NumPy's file or folder. The caller's code counts as a command.</summary>
    public ExtendedName File => Specifier?.Source ?? new ExtendedName(NameKind.Pipe, Rspecifier);

    /// <summary>Whether its lines differ from those of <see cref="Script"/>.</summary>
    public bool HasOwnEntries => Share is not null || Recipe is not null;

    /// <summary>Where relative paths start, unless in the working directory.</summary>
    private string? Recipe { get; init; }

    /// <summary>The keys that <see cref="Supplied"/> is asked for.</summary>
    private IEnumerable<string> SuppliedKeys { get; init; } = [];

    private TableSpecifier? Specifier => Supplied is null ? TableSpecifier.ForReading(Rspecifier) : null;

    /// <summary>The caller's frames for some keys, which may be enumerated more than once.</summary>
    public static FrameTable Of(SuppliedFrames frames, IEnumerable<string> keys) =>
        new(SuppliedFrames.Name) { Supplied = frames, SuppliedKeys = keys };

    /// <summary>Takes an argument that is a data directory or an rspecifier.</summary>
    public static FrameTable Of(string argument)
    {
        if (TableSpecifier.IsTable(argument))
            return new FrameTable(argument);
        if (argument is not "" && Directory.Exists(PhysicalPath.ForOpening(argument)))
        {
            var data = new DataDirectory(argument);
            return new FrameTable($"scp:{data.Features}") { Data = data, Recipe = data.FindRecipe() };
        }

        if (Path.HasExtension(argument) || Path.Exists(argument) || argument.Contains('|') || argument is "-")
            TableSpecifier.ForReading(argument);
        throw new KlTreeException(
            $"{argument}: expected a data directory or a table such as ark:FILE, but there is no such directory; "
            + "check the path and the order of the arguments");
    }

    /// <summary>
    /// Writes some lines of an scp file, each with its number, so that errors can name the user's file.
    /// </summary>
    public static void WriteShare(string path, IEnumerable<ScriptEntry> entries) => Files.WriteText(path, text =>
    {
        foreach (ScriptEntry entry in entries)
            text.WriteLine($"{entry.Line} {entry.Key} {entry.Location}");
    });

    public FrameTable ForJob(int job) =>
        HasJobs ? this with { Rspecifier = AlignmentDirectory.ForJob(Rspecifier, job) } : this;

    /// <summary>The table of each job; or this one alone, if it serves them all.</summary>
    public FrameTable[] ForJobs(int jobs) => HasJobs ? [.. Enumerable.Range(1, jobs).Select(ForJob)] : [this];

    public TableReader Open(IoOptions io) =>
        Supplied?.Open(Entries(io).Select(entry => entry.Key))
        ?? TableReader.Open(Rspecifier, io, HasOwnEntries ? Entries(io) : null);

    /// <summary>Fails if the table is a file or a folder that cannot be opened.</summary>
    public void CheckFile(IoOptions io)
    {
        if (IsNumPy)
            OpenArrays(io).Dispose();
        else if (File.Kind == NameKind.File && !File.IsStream())
            TableReader.Open(Rspecifier, io).Dispose();
    }

    /// <summary>The lines of its scp file, its NumPy arrays, or the keys that the caller is asked for.</summary>
    public IEnumerable<ScriptEntry> Entries(IoOptions io)
    {
        if (Share is not null)
            return ReadShare(Share);
        if (Supplied is not null)
            return SuppliedKeys.Select((key, index) => new ScriptEntry(key, Location: "", Line: index + 1));
        if (!IsNumPy)
            return ReadScript(io);

        using NumPyTable arrays = OpenArrays(io);
        return arrays.Entries;
    }

    /// <summary>Opens all arrays of a table for which <see cref="IsNumPy"/> holds.</summary>
    public NumPyTable OpenArrays(IoOptions io) => NumPyTable.OpenArrays(TableSpecifier.ForReading(Rspecifier), io);

    private static IEnumerable<ScriptEntry> ReadShare(string path)
    {
        using var lines = new LineReader(Input.OpenFile(path), path);
        while (lines.TryReadLine(out string? line))
        {
            (string number, string rest) = LineReader.SplitFirst(line);
            (string key, string location) = LineReader.SplitFirst(rest);
            yield return new ScriptEntry(key, location, lines.ParseInt32(number, "a line number"));
        }
    }

    private IEnumerable<ScriptEntry> ReadScript(IoOptions io)
    {
        using LineReader lines = ScriptEntry.OpenFile(Script!, io);
        foreach (ScriptEntry entry in ScriptEntry.Enumerate(lines))
        {
            yield return Recipe is not null && entry.RelativePath is not null
                ? entry with { Location = Path.Join(Recipe, entry.Location) }
                : entry;
        }
    }
}
