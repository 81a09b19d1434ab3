using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Directories;

/// <summary>
/// What Kaldi's <c>prepare_lang.sh</c> says about the phones. Files that not every run needs are read on demand.
/// </summary>
internal sealed class LangDirectory : InputDirectory
{
    public const string TopologyFile = "topo", PhonesFile = "phones.txt";
    public const string RootsFileName = "phones/roots.int", SetsFile = "phones/sets.int";

    private const string Cure = "make it with Kaldi's utils/prepare_lang.sh or with kltree htk-to-kaldi lang";

    private readonly IoOptions _io;

    /// <param name="path">The directory.</param>
    /// <param name="io">How to read its files.</param>
    /// <param name="alignments">An alignment directory, whose model gives the topology if this one has none.</param>
    public LangDirectory(string path, IoOptions io, string? alignments = null)
        : base(path, Lang)
    {
        _io = io;
        TopologyPath = FindTopology(alignments);
        Topology = TopologyReader.Read(TopologyPath, io);
        Phones = PhoneTableFile.Read(Require(PhonesFile, Cure), io);
    }

    /// <summary>The <c>topo</c> file, or the model that stands in for it.</summary>
    public string TopologyPath { get; }

    public Topology Topology { get; }

    public PhoneTable Phones { get; }

    public List<Root> ReadRoots() => RootsFile.Read(Require(RootsFileName, Cure), _io, Phones);

    /// <summary>The sets of phones that clustering keeps together.</summary>
    /// <param name="alternative">How to do without the file, if there is a way, from ", or" on.</param>
    public List<int[]> ReadSets(string alternative = "") =>
        PhoneSetsFile.Read(Require(SetsFile, Cure + alternative), _io, Phones);

    /// <summary>The phones of silence and noise. Where they are not listed, the context-independent ones.</summary>
    public int[] ReadSilences() =>
        Array.Find(["phones/silence.csl", "phones/context_indep.csl"], Has) is { } name
            ? ColonList.Read(PathOf(name), _io)
            : [];

    /// <summary>
    /// The questions that are asked beside the clustered ones, such as those of stress and word position.
    /// </summary>
    public List<int[]> ReadExtraQuestions() =>
        PhoneSetsFile.Read(Require("phones/extra_questions.int", $"{Cure}, or leave it empty"), _io, Phones);

    public int[] ReadContextIndependentPhones() =>
        ColonList.Read(
            Require("phones/context_indep.csl", $"{Cure}, or give {Setting.ContextIndependentPhones.Name}"), _io);

    /// <summary>Warns if the names and the topology have different phones.</summary>
    public void CheckNames() => new SystemCheck(_io.Warn, Phones).CheckNames(Topology, TopologyPath);

    private string FindTopology(string? alignments)
    {
        const string Model = AlignmentDirectory.ModelFile;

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
