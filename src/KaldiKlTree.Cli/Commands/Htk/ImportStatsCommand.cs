using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportStatsCommand : ToolCommand
{
    private readonly Argument<string> _phones = HtkSymbols.Phones();
    private readonly Argument<string> _models = Argument.Required("mmf", "Untied triphones, as text or binary.");

    private readonly Argument<string> _occupancies =
        Argument.Required("stats", "The file that HERest -s wrote with them.");

    private readonly Argument<string> _output = Argument.Required("tree-stats-out", "The statistics to write.");
    private readonly Option<bool> _binary = Option.Binary();

    private readonly Option<double> _floor =
        Option.Real("--var-floor", 0, "The least variance in scoring; HHEd has none.", 0);

    private readonly ContextOptionSet _contexts = new();

    public ImportStatsCommand()
        : base(
            "stats",
            "Turn untied models and their occupancies into tree statistics.",
            "kltree htk-to-kaldi stats lang/phones.txt hmm12/hmmdefs stats treeacc")
    {
        Declare(_phones, _models, _occupancies, _output, _binary, _floor);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        PhoneTable names = context.ReadPhones(_phones);
        HtkModelSet models = ModelSetReader.Read(context.Get(_models), context.Io);
        IReadOnlyList<HtkOccupancy> occupancies = OccupancyReader.Read(context.Get(_occupancies), context.Io);
        ContextRule rule = _contexts.Get(context, names, context.Get(_phones)).OrAdjacent();
        StatisticsTable table =
            StatisticsImporter.Import(models, occupancies, names, rule, context.Get(_floor), context.Warn);
        StatisticsFile.Save(context.Get(_output), context.Io, table, context.Get(_binary));
        context.Log.Info($"Wrote the statistics of {table.Count} states of {occupancies.Count} models.");
    }
}
