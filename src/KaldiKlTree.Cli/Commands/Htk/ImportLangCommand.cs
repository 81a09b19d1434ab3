using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Pipeline.Alignments;

namespace KaldiKlTree.Cli.Commands.Htk;

internal sealed class ImportLangCommand : ToolCommand
{
    private readonly Argument<string> _list =
        Argument.Required("phone-list", "An HTK list of monophones, or of triphones.");

    private readonly Argument<string> _folder = Argument.Required("lang-dir", "The directory to write.");

    private readonly Option<string?> _models =
        Option.Text("--models", "MMF", "Take each phone's states and transitions from these models.");

    private readonly Option<string?> _labels =
        Option.Text("--labels", "MLF", "Without models, allow the skips, returns and short phones in these labels.");

    private readonly Option<int> _period = HtkSymbols.Period();
    private readonly Option<int> _keyFolders = HtkSymbols.KeyFolders();

    private readonly Option<int> _states =
        Option.Integer("--num-states", 3, "Emitting states of a phone, without --models.", 1, PhoneHmm.MaxStates - 2);

    private readonly Option<string?> _silences =
        HtkSymbols.PhoneList("--ci-phones", "Phones that take no context; by default sil and sp, in either case.");

    private readonly ContextOptionSet _contexts = new();

    public ImportLangCommand()
        : base(
            "lang",
            "Make a lang directory and a monophone model from a list of phones.",
            "kltree htk-to-kaldi lang --models=hmm9/hmmdefs monophones lang")
    {
        Remarks = "It writes phones.txt, topo, phones/ with a root for each state of each phone, mono.mdl and "
            + "mono.tree. A list or models of triphones show whether the system is word-internal, and which phones "
            + "are context-free.";
        Declare(_list, _folder, _models, _labels, _period, _keyFolders, _states, _silences);
        Declare(_contexts);
    }

    public override void Run(CommandContext context)
    {
        if (context.Get(_models) is not null && context.IsGiven(_states))
            throw new UsageException("--models and --num-states both set the topology; give one of them");
        if (context.Get(_models) is not null && context.Get(_labels) is not null)
            throw new UsageException("--models and --labels both set the topology; give one of them");

        List<string> list = [.. TiedListFile.Read(context.Get(_list), context.Io).Select(entry => entry.Logical)];
        PhoneTable names = ErrorContext.At(context.Get(_list), () => HtkPhoneSet.NamesIn(list, context.Warn));
        int[] silences = context.IsGiven(_silences)
            ? context.GetPhones(_silences, names)
            : HtkPhoneSet.UsualSilences(names);
        HtkModelSet? models = context.Get(_models) is { } file ? ModelSetReader.Read(file, context.Io) : null;
        Topology topology = models is null ? WithoutModels(context, names) : HtkPhoneSet.TopologyOf(names, models);

        ContextRequest request = _contexts.Get(context, names);
        var listed = new ContextEvidence(list, names, areLogical: true);
        ContextRule rule = listed.HasContexts || models is null
            ? ErrorContext.At(context.Get(_list), () => listed.Resolve(request))
            : ErrorContext.At(models.File, () => ContextEvidence.Of(models.Models, names).Resolve(request));
        HtkPhoneSet phones =
            ErrorContext.At(context.Get(_list), () => new HtkPhoneSet(names, topology, silences).Following(rule));

        MonophoneFolders.WriteLang(context.Get(_folder), phones);
        context.Log.Info(
            $"Wrote {phones.Topology.Phones.Length} phones; context-independent: "
            + $"{(phones.Silences is [] ? "none" : phones.Names.Describe(phones.Silences))}."
            + (rule.IsAdjacent ? "" : $" Contexts are {rule}."));
    }

    private Topology WithoutModels(CommandContext context, PhoneTable names)
    {
        if (context.Get(_labels) is not { } file)
            return HtkPhoneSet.LeftToRight(names, context.Get(_states));

        IEnumerable<Transcription> labels = LabelReader.Read(file, context.Io, context.Get(_keyFolders));
        return LabelTopology.Of(labels, names, context.Get(_period), context.Get(_states));
    }
}
