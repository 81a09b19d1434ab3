using System.Globalization;
using System.Text.RegularExpressions;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Directories;

/// <summary>A model and its alignments, divided into jobs that count from 1, whatever their files' numbers.</summary>
internal sealed partial class AlignmentDirectory : InputDirectory
{
    public const string ModelFile = "final.mdl", TreeFile = "tree", JobCountFile = "num_jobs";
    public const string SubsamplingFile = "frame_subsampling_factor";

    /// <summary>In an rspecifier, it stands for the number of a job.</summary>
    public const string JobMark = "JOB";

    private const int MaxJobs = 1_000_000;
    private const string Cure =
        "make it with a Kaldi step such as steps/align_si.sh, or with kltree import-ali or htk-to-kaldi ali-dir";

    private readonly IoOptions _io;

    /// <summary>The archives, if they are known by their names; null if <c>num_jobs</c> says which there are.</summary>
    private readonly (string Name, int Job)[]? _found;

    public AlignmentDirectory(string path, IoOptions io)
        : base(path, Alignments)
    {
        _io = io;
        _found = FindArchives();
        JobCount = _found?.Length ?? ReadNumber(JobCountFile);
        Model = TransitionModelReader.Read(Require(ModelFile, Cure), io);
    }

    public int JobCount { get; }

    public IEnumerable<int> Jobs => Enumerable.Range(1, JobCount);

    public TransitionModel Model { get; }

    /// <summary>
    /// The names of the files that say how the features were made, which later steps look for beside a model.
    /// </summary>
    public IEnumerable<string> FeatureSettings =>
        AlignmentFiles.NamesIn(Root).Where(name => IsFeatureSetting(name) && Has(name));

    /// <summary>The speakers of the utterances, if someone has put them here.</summary>
    public string? Utt2Spk => Has(Utt2SpkFile.Name) ? PathOf(Utt2SpkFile.Name) : null;

    public static string ArchiveName(int job) => $"ali.{job}.gz";

    public static string ForJob(string rspecifier, int job) =>
        rspecifier.Replace(JobMark, job.ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal);

    /// <summary>
    /// The names of the alignments and feature settings in a directory, which a new set must not be mixed with.
    /// </summary>
    public static IEnumerable<string> ReplaceableFilesIn(string directory) =>
        AlignmentFiles.NamesIn(directory).Where(name => IsFeatureSetting(name) || Archive().IsMatch(name));

    public string ArchiveOf(int job) => _found is null
        ? Require(ArchiveName(job), $"{JobCountFile} says {JobCount}, so align that job again")
        : Require(_found[job - 1].Name, "align that job again");

    /// <summary>The rspecifier of a job's alignments.</summary>
    public string TableOf(int job) => $"ark:{ArchiveOf(job)}";

    /// <summary>Reads the tree, and warns if it has the size of the model's but is another.</summary>
    public DecisionTree ReadTree()
    {
        DecisionTree tree = TreeReader.Read(Require(TreeFile, Cure), _io);
        if (tree.PdfCount == Model.PdfCount)
            new SystemCheck(_io.Warn, PhoneTable.Unnamed).CheckModel(tree, PathOf(TreeFile), Model, PathOf(ModelFile));
        return tree;
    }

    /// <summary>Fails unless every job has its alignments, and warns of jobs that seem to be left out.</summary>
    public void CheckJobs()
    {
        foreach (int job in Jobs)
            ArchiveOf(job);
        if (_found is not null && AlignmentFiles.FirstGap(_found) is { } gap)
            _io.Warn($"{Root} has {_found[^1].Name} but no alignments of job {gap}; if it failed, align again");
        if (_found is null && Has(ArchiveName(JobCount + 1)))
            _io.Warn($"{PathOf(JobCountFile)} says {JobCount}, so {ArchiveName(JobCount + 1)} is not used");
    }

    /// <summary>Fails if the alignments were made with other phones, or with other numbers for them.</summary>
    public void CheckPhones(LangDirectory lang)
    {
        const string SameLang = "give the lang directory that the alignments were made with";
        PhoneTable names = Has(LangDirectory.PhonesFile)
            ? PhoneTableFile.Read(PathOf(LangDirectory.PhonesFile), _io)
            : lang.Phones;

        int[] phones = Model.Topology.Phones;
        if (phones.Except(lang.Topology.Phones).ToArray() is [_, ..] unknown)
        {
            throw new KlTreeException(
                $"{PathOf(ModelFile)} has phones that {lang.TopologyPath} lacks: "
                + $"{names.Describe(unknown)}; {SameLang}");
        }

        if (phones.Where(phone => names.NameOf(phone) != lang.Phones.NameOf(phone)).ToArray() is [_, ..] renamed)
        {
            throw new KlTreeException(
                $"{PathOf(LangDirectory.PhonesFile)} has {names.Describe(renamed)} where "
                + $"{lang.PathOf(LangDirectory.PhonesFile)} has {lang.Phones.Describe(renamed)}; {SameLang}");
        }

        lang.CheckNames();
    }

    /// <summary>Reads a file that holds one positive number.</summary>
    /// <param name="name">The file.</param>
    /// <param name="absent">The number if there is no such file; by default, that is an error.</param>
    public int ReadNumber(string name, int? absent = null) =>
        absent is int fallback && !Has(name) ? fallback : ReadNumber(Require(name, Cure), _io);

    /// <summary>The frames of features for each frame of the model in any directory.</summary>
    public static int FrameStepOf(string directory, IoOptions io) =>
        Path.Join(directory, SubsamplingFile) is var path && File.Exists(PhysicalPath.ForOpening(path))
            ? ReadNumber(path, io)
            : 1;

    private static int ReadNumber(string path, IoOptions io)
    {
        using var reader = LineReader.Open(path, io, "a number");
        return reader.TryReadLine(out string? line)
            ? reader.ParseInt32(line, "a number", 1, MaxJobs)
            : throw reader.WrongKind();
    }

    private (string Name, int Job)[]? FindArchives()
    {
        (string Name, int Job)[] found = AlignmentFiles.Find(Root);
        if (found is [] && AlignmentFiles.CommandForLattices(Root) is { } command)
        {
            throw new KlTreeException(
                $"{Root}: expected alignments, found lattices; take their best paths with Kaldi: {command}");
        }

        bool hasKaldisNames = found is [] || (found[0].Job > 0 && found[0].Name == ArchiveName(found[0].Job));
        if (hasKaldisNames && Has(JobCountFile))
            return null;
        if (found is [])
            Require(ArchiveName(1), Cure);

        // Kaldi gives every job utterances, so a gap is a job that failed.
        if (hasKaldisNames && AlignmentFiles.FirstGap(found) is { } gap)
            Require(ArchiveName(gap), $"there is {found[^1].Name}, so align that job again");
        return found;
    }

    private static bool IsFeatureSetting(string name) => FeatureSetting().IsMatch(name);

    [GeneratedRegex(@"^ali\.[0-9]+\.gz$")]
    private static partial Regex Archive();

    [GeneratedRegex(
        @"^((cmvn|splice|delta)_opts|(final|full)\.mat|(raw_)?trans\.[0-9]+|per_utt|online_cmvn(\.conf)?"
        + @"|global_cmvn\.stats|final\.ie\.id|frame_subsampling_factor|frame_shift)$")]
    private static partial Regex FeatureSetting();
}
