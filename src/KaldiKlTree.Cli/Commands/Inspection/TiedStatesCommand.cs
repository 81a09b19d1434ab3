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
    private readonly Argument<string> _phones = Argument.Required("phones.txt", "The names of the phones.");
    private readonly Argument<string> _topology = Argument.Required("topo", "The topology, or a model.");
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
        var check = new SystemCheck(context.Warn, names);
        check.CheckNames(topology, context.Get(_topology));
        check.CheckTree(tree, context.Get(_tree), topology, context.Get(_topology));
        double rowBytes = TiedStatesWriter.BytesPerRow(tree, topology, names);

        if (context.Get(_statistics) is { } file)
        {
            StatisticsTable statistics = StatisticsFile.Load(file, context.Io, context.Threads);
            Announce(statistics.Count, "");
            Write(csv => ErrorContext.At(
                $"{context.Get(_tree)} and {file}", () => TiedStatesWriter.WriteSeen(csv, tree, statistics, names)));
            return;
        }

        Announce(AllContexts.Count(topology, tree.Window), "; --stats lists only the contexts that occur");
        Write(csv => TiedStatesWriter.WriteAll(csv, tree, topology, names));

        void Announce(double rows, string cure) =>
            LargeOutput.Announce(context.Warn, "the table", rows * rowBytes, $"for {rows:N0} rows{cure}");

        void Write(Action<TextWriter> write) => ByteTextWriter.WriteFile(context.Get(_output), context.Io, write);
    }
}
