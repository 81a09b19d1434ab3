using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Directories;

/// <summary>
/// What Kaldi's <c>prepare_lang.sh</c> says about the phones. Files that not every run needs are read on demand.
/// </summary>
/// <remarks>
/// The Montreal Forced Aligner (MFA) keeps the same files in its <c>dictionary/phones</c>, but with no <c>phones</c>
/// folder below it and no lists of silences.
/// </remarks>
internal sealed class LangDirectory : InputDirectory
{
    public const string TopologyFile = "topo", PhonesFile = "phones.txt";
    public const string RootsFileName = "phones/roots.int", SetsFile = "phones/sets.int";

    private const string ListFolder = "phones/";
    private const string SilencesFile = "phones/silence.csl", ContextIndependentFile = "phones/context_indep.csl";
    private const string Cure = "make it with Kaldi's utils/prepare_lang.sh or with kltree htk-to-kaldi lang";

    private static readonly string[] MontrealSilences = ["sil", "sp", "spn"];

    private readonly IoOptions _io;
    private readonly bool _isMontreals;

    /// <param name="path">The directory.</param>
    /// <param name="io">How to read its files.</param>
    /// <param name="alignments">An alignment directory, whose model gives the topology if this one has none.</param>
    public LangDirectory(string path, IoOptions io, string? alignments = null)
        : base(path, Lang)
    {
        _io = io;
        _isMontreals = !Has(RootsFileName) && Has(PhonesFile) && Has(RootsFileName[ListFolder.Length..]);
        TopologyPath = FindTopology(alignments);
        Topology = TopologyReader.Read(TopologyPath, io);
        Phones = PhoneTableFile.Read(Require(PhonesFile, Cure), io);
    }

    /// <summary>The <c>topo</c> file, or the model that stands in for it.</summary>
    public string TopologyPath { get; }

    public Topology Topology { get; }

    public PhoneTable Phones { get; }

    /// <summary>The path of a file, given the name that it has in Kaldi's layout.</summary>
    public override string PathOf(string name) =>
        base.PathOf(_isMontreals && name.StartsWith(ListFolder, StringComparison.Ordinal)
            ? name[ListFolder.Length..]
            : name);

    public List<Root> ReadRoots() => RootsFile.Read(Require(RootsFileName, Cure), _io, Phones);

    /// <summary>The sets of phones that clustering keeps together.</summary>
    /// <param name="alternative">How to do without the file, if there is a way, from ", or" on.</param>
    public List<int[]> ReadSets(string alternative = "") =>
        PhoneSetsFile.Read(Require(SetsFile, Cure + alternative), _io, Phones);

    /// <summary>The phones of silence and noise. Where they are not listed, the context-independent ones.</summary>
    public int[] ReadSilences()
    {
        if (Array.Find([SilencesFile, ContextIndependentFile], Has) is { } name)
            return ColonList.Read(PathOf(name), _io);
        return _isMontreals ? [.. Phones.Phones.Where(IsMontrealSilence)] : [];
    }

    /// <summary>
    /// The questions that are asked beside the clustered ones, such as those of stress and word position.
    /// </summary>
    public List<int[]> ReadExtraQuestions() =>
        PhoneSetsFile.Read(Require("phones/extra_questions.int", $"{Cure}, or leave it empty"), _io, Phones);

    public int[] ReadContextIndependentPhones()
    {
        if (_isMontreals && !Has(ContextIndependentFile) && ReadSilences() is [_, ..] silences)
            return silences;
        string cure = $"{Cure}, or give {Setting.ContextIndependentPhones.Name}";
        return ColonList.Read(Require(ContextIndependentFile, cure), _io);
    }

    /// <summary>How neighbours are found: as Kaldi does, unless the directory was made for an HTK system.</summary>
    public ContextRule ReadContextRule() => ContextRuleFile.ReadBeside(PathOf(PhonesFile), _io) ?? ContextRule.Adjacent;

    /// <summary>Warns if the names and the topology have different phones.</summary>
    public void CheckNames() => new SystemCheck(_io.Warn, Phones).CheckNames(Topology, TopologyPath);

    private bool IsMontrealSilence(int phone) =>
        MontrealSilences.Contains(MarkedPhone.Parse(Phones.NameOf(phone)).Stem);

    private string FindTopology(string? alignments)
    {
        const string Model = AlignmentDirectory.ModelFile;

        if (!Has(PhonesFile) && Has(ListFolder + PhonesFile) && Has(ListFolder + TopologyFile))
            throw new KlTreeException($"{Root}: expected {Lang}, found the folder above one; give {PathOf("phones")}");

        // An alignment directory has phones.txt and a model too, but is more likely an argument in the wrong place.
        bool isLang = Has(RootsFileName) || (Has(PhonesFile) && AlignmentFiles.Find(Root) is []);
        bool needsModel = isLang && !Has(TopologyFile);
        if (needsModel && Has(Model))
            return PathOf(Model);
        if (needsModel && alignments is not null)
        {
            string model = Path.Join(alignments, Model);
            if (File.Exists(PhysicalPath.ForOpening(model)))
                return model;
        }

        return Require(TopologyFile, $"{Cure}, or put a model there as {Model}");
    }
}
