using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Cli.Commands.Inspection;

internal sealed class TiedStatesCommand : ToolCommand
{
    /// <summary>Some gigabytes of text.</summary>
    private const double ManyRows = 1e8;

    private readonly Argument<string> _phones = Argument.Required("phones.txt", "The names of the phones.");
    private readonly Argument<string> _topology = Argument.Required("topo", "The topology.");
    private readonly Argument<string> _tree = Argument.Required("tree", "The tree.");
    private readonly Argument<string> _output = Argument.Required("csv-out", "The table to write.");

    private readonly Option<string?> _statistics =
        Option.Text("--stats", "FILE", "List only the contexts of these statistics, with their frames.");

    public TiedStatesCommand()
        : base(
            "tied-states",
            "List the pdf of every context and state.",
            "kltree tied-states data/lang/phones.txt data/lang/topo exp/kl/tree tied-states.csv")
    {
        Remarks = "Phone 0 is the edge of an utterance. With --stats, a phone that was accumulated without its "
            + "neighbours (--ci-phones) has empty fields for them.";
        Declare(_phones, _topology, _tree, _output, _statistics);
    }

    public override void Run(CommandContext context)
    {
        PhoneTable names = PhoneTableFile.Read(context.Get(_phones), context.Io);
        Topology topology = TopologyReader.Read(context.Get(_topology), context.Io);
        DecisionTree tree = TreeReader.Read(context.Get(_tree), context.Io);
        ErrorContext.At($"{context.Get(_phones)} and {context.Get(_topology)}", () => topology.CheckNames(names));
        ErrorContext.At(
            $"{context.Get(_tree)} and {context.Get(_topology)}", () => TransitionModel.Create(tree, topology));

        if (context.Get(_statistics) is { } file)
        {
            StatisticsTable statistics = StatisticsFile.Load(file, context.Io, context.Threads);
            Write(csv => ErrorContext.At(
                $"{context.Get(_tree)} and {file}", () => TiedStatesWriter.WriteSeen(csv, tree, statistics, names)));
            return;
        }

        if (AllContexts.Count(topology, tree.Window) is > ManyRows and double rows)
            context.Warn($"the table will have {rows:N0} rows; --stats lists only the contexts that occur");
        Write(csv => TiedStatesWriter.WriteAll(csv, tree, topology, names));

        void Write(Action<TextWriter> write) => ByteTextWriter.WriteFile(context.Get(_output), context.Io, write);
    }
}
