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

    /// <summary>The extended name of its scp file; null for an archive or NumPy's files.</summary>
    public string? Script => TableSpecifier.ForReading(Rspecifier).Script;

    /// <summary>Whether <c>JOB</c> stands in it for the number of a job.</summary>
    public bool HasJobs => Data is null && Rspecifier.Contains(AlignmentDirectory.JobMark, StringComparison.Ordinal);

    public bool IsNumPy => TableSpecifier.ForReading(Rspecifier).IsNumPy;

    /// <summary>Whether its <see cref="Entries"/> can be listed, and any of them read without the others.</summary>
    public bool CanBeDivided => Script is not null || IsNumPy;

    /// <summary>The archive, the scp file, or NumPy's file or folder.</summary>
    public ExtendedName File => TableSpecifier.ForReading(Rspecifier).Source;

    /// <summary>Whether its lines differ from those of <see cref="Script"/>.</summary>
    public bool HasOwnEntries => Share is not null || Recipe is not null;

    /// <summary>Where relative paths start, unless in the working directory.</summary>
    private string? Recipe { get; init; }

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

    public TableReader Open(IoOptions io) => TableReader.Open(Rspecifier, io, HasOwnEntries ? Entries(io) : null);

    /// <summary>Fails if the table is a file or a folder that cannot be opened.</summary>
    public void CheckFile(IoOptions io)
    {
        if (IsNumPy)
            OpenArrays(io).Dispose();
        else if (File.Kind == NameKind.File && !File.IsStream())
            TableReader.Open(Rspecifier, io).Dispose();
    }

    /// <summary>The lines of its scp file, or its NumPy arrays.</summary>
    public IEnumerable<ScriptEntry> Entries(IoOptions io)
    {
        if (Share is not null)
            return ReadShare(Share);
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
