using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Statistics;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>The files that a single command makes a tree from.</summary>
/// <param name="Statistics">The sums, and their criterion.</param>
/// <param name="Roots">The roots file.</param>
/// <param name="Questions">The compiled questions; null if none are asked.</param>
/// <param name="Topology">The topology.</param>
/// <param name="Window">The contexts that all of them must be for.</param>
/// <param name="Names">The names of the phones.</param>
internal sealed record TreeFiles(
    StatisticsSource Statistics,
    string Roots,
    string? Questions,
    string Topology,
    ContextWindow Window,
    PhoneTable Names)
{
    /// <summary>Where the choice of criterion and statistics came from, in words; null if nothing made one.</summary>
    public string? ChosenBy { get; init; }

    /// <summary>What is kept beside a tree that was made from these files.</summary>
    public CriterionRecord RecordOf(Criterion criterion) => new()
    {
        Criterion = criterion.Kind,
        Statistics = AbsoluteName.Of(Statistics.Name),
        Codebook = CriterionInfo.Of(criterion.Kind).NeedsCodebook ? AbsoluteName.Of(Statistics.Codebook) : null,
        InPlaceOf = Statistics.Substitute is null ? null : AbsoluteName.Of(Statistics.File),
        ChosenBy = ChosenBy ?? "default",
    };

    /// <summary>The same for the log.</summary>
    public (string Name, string Value)[] RowsOf(Criterion criterion) =>
    [
        ("Criterion", criterion.Name),
        ("Statistics", Statistics.Name),
        ("Chosen by", ChosenBy ?? "default"),
    ];

    /// <summary>Reads and checks the small files before it loads the statistics.</summary>
    public (TreeSetup Setup, StatisticsTable Table, Criterion Criterion) Load(RunContext context)
    {
        List<Root> roots = RootsFile.Read(Roots, context.Io, Names);
        Topology topology = TopologyReader.Read(Topology, context.Io);
        var setup = new TreeSetup(
            Window,
            roots,
            topology.PdfClassCounts(),
            Questions is null ? new QuestionSet([]) : QuestionsReader.Read(Questions, context.Io))
        {
            Names = Names,
            Sources = (Roots, Topology, Questions ?? "", Statistics.Name),
        };
        setup.Check(context.Warn);
        new SystemCheck(context.Warn, Names).CheckNames(topology, Topology);

        (StatisticsTable table, Criterion criterion) = Statistics.Load(Window.CentralPosition, Names, context);
        setup.WarnOfUnseen(setup.Check(table), context.Warn);
        return (setup, table, criterion);
    }
}
