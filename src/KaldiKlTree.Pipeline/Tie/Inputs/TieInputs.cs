using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>The small inputs of a run, which every process that works on it reads for itself.</summary>
internal sealed class TieInputs
{
    private readonly Lazy<Speakers> _speakers;

    public TieInputs(TieSettings settings, IoOptions io)
    {
        Lang = new LangDirectory(settings.Lang, io, settings.Alignments);
        Alignments = new AlignmentDirectory(settings.Alignments, io);
        Frames = new FrameSource(settings, Alignments, io);
        Roots = Lang.ReadRoots();
        ContextRule = Lang.ReadContextRule();
        Shards = Math.Min(settings.Shards, Roots.Count);

        _speakers = new(() => Speakers.Read(settings.Utt2Spk ?? Frames.Data?.Utt2Spk ?? Alignments.Utt2Spk, io));
        AccumulationOptions given = settings.Accumulation;
        CriterionKind? chosen = settings.Criterion;
        int subsampling = settings.SubsamplingFactor ?? 1;
        if (NetworkInput.IsWanted(settings, Frames))
        {
            Network = NetworkInput.Of(settings, Frames, Speakers, Alignments, io);
            given = given with { Input = InputKind.LogPosteriors };
            chosen ??= CriterionKind.ReverseKl;
            subsampling = Network.OutputStep / Network.AlignmentStep;
        }

        // Taken as they are, they would give a tree that only seems to be the recipe's.
        if (Frames.Data is { } data && given is { Input: InputKind.Features, Codebook: null })
        {
            throw new KlTreeException(
                $"{settings.Frames} is a data directory, whose features a recipe normalises and transforms before it "
                + $"builds a Gaussian tree; give that pipeline, or scp:{data.Features} to take them as they are, or "
                + $"drop {Setting.Input.Name} to train a network");
        }

        if (chosen == CriterionKind.FullGaussian && given is { Input: InputKind.Features, Codebook: null })
            given = given with { FullCovariance = true };
        given.CheckVarianceFloor();
        Criterion = CriterionInfo.For(KindOfStatistics(given, io), chosen);
        if (Criterion.NeedsCodebook && given.Codebook is null)
        {
            throw new KlTreeException(
                $"the criterion '{Criterion.Name}' weighs the Gaussians of a codebook; give {Setting.Codebook.Name}");
        }

        if (Frames.StatisticsFile is { } file && settings.Folds > 1)
        {
            throw new KlTreeException(
                $"{file}: summed statistics have no folds to pick a size by; give {Setting.MaxLeaves.Is("N")}");
        }

        Source = new AlignmentSource(
            Alignments,
            Lang.Topology,
            new ConversionOptions { SubsamplingFactor = subsampling, PhoneMap = given.PhoneMap });
        bool looksThrough = ContextRule.LooksThrough && LookThroughTree.CanWiden(given.Window);
        Accumulation = given with
        {
            ContextFreePhones = looksThrough ? ContextRule.ContextFreeIn(Lang.Phones) : [],
            ContextIndependentPhones =
                settings.HasOwnCiPhones ? given.ContextIndependentPhones : Lang.ReadContextIndependentPhones(),
            Matching = Network is null ? given.Matching with { Step = subsampling } : given.Matching,
            PhoneMap = Source.IsConverted ? null : given.PhoneMap,
            Moments = settings.StatisticsOutput is null ? Criterion.Moments : Moments.Both,
            Folds = settings.Folds,
        };
    }

    public LangDirectory Lang { get; }

    public AlignmentDirectory Alignments { get; }

    /// <summary>The alignments as they are accumulated.</summary>
    public AlignmentSource Source { get; }

    public FrameSource Frames { get; }

    /// <summary>Set if the frames are features that go through an auxiliary network.</summary>
    public NetworkInput? Network { get; }

    /// <summary>They are read only if the run needs them.</summary>
    public Speakers Speakers => _speakers.Value;

    public IReadOnlyList<Root> Roots { get; }

    public ContextRule ContextRule { get; }

    /// <summary>No more than there are roots.</summary>
    public int Shards { get; }

    public CriterionInfo Criterion { get; }

    public AccumulationOptions Accumulation { get; }

    public ContextWindow Window => Accumulation.Window;

    /// <param name="questions">What a split may ask.</param>
    /// <param name="source">What messages call them.</param>
    public TreeSetup SetupWith(QuestionSet questions, string source = "the questions") =>
        new(Window, Roots, Lang.Topology.PdfClassCounts(), questions)
        {
            Names = Lang.Phones,
            Sources = (Lang.PathOf(LangDirectory.RootsFileName), TopologyPath, source, Alignments.Root),
        };

    /// <summary>Fails if the inputs do not belong together, as far as that shows without reading a table.</summary>
    public void Check(IoOptions io)
    {
        Alignments.CheckJobs();
        if (Source.Conversion.PhoneMap is null)
            Alignments.CheckPhones(Lang);
        Frames.CheckFiles(io);

        // No model can be made for a phone that the tree does not know.
        Require(
            Lang.Topology.Phones.Except(Roots.SelectMany(root => root.Phones)),
            listed => $"{TopologyPath} has phones that {Lang.PathOf(LangDirectory.RootsFileName)} lacks: {listed}; "
                + "give each phone a root");
        Require(
            Accumulation.ContextIndependentPhones.Except(Lang.Topology.Phones),
            listed => $"the context-independent phones {listed} are not in {TopologyPath}; "
                + $"correct {Setting.ContextIndependentPhones.Name} or phones/context_indep.csl");
        Require(
            (Source.Conversion.PhoneMap ?? []).Where(phone => phone > 0).Except(Lang.Topology.Phones),
            listed => $"{Setting.PhoneMap.Name} leads to phones that {TopologyPath} lacks: {listed}; "
                + "give the lang directory of the new phones");

        if (Source.PhonesWithNewHmm is [_, ..] changed && Source.Conversion.SubsamplingFactor == 1)
        {
            io.Warn($"{TopologyPath} has other HMMs than {Alignments.PathOf(AlignmentDirectory.ModelFile)} for "
                + $"{changed.Length} phones, so their alignments keep only the phones' boundaries");
        }
    }

    private string TopologyPath => Lang.TopologyPath;

    private StatisticsKind KindOfStatistics(AccumulationOptions options, IoOptions io)
    {
        if (Frames.StatisticsFile is not { } file)
            return options.LayoutFor(options.Input ?? InputKind.Logits, dimension: 0).Kind;

        using var reader = StatisticsReader.Open(file, io);
        return reader.Header.Layout.Kind;
    }

    private void Require(IEnumerable<int> unknown, Func<string, string> message)
    {
        if (unknown.ToArray() is [_, ..] phones)
            throw new KlTreeException(message(Lang.Phones.Describe(phones)));
    }
}
