using System.CommandLine;
using KaldiKlTree.Cli.CommandLine;
using KaldiKlTree.Core.Criteria;

namespace KaldiKlTree.Cli.Tests;

/// <summary>A command with an option of each kind, which does whatever a test hands it.</summary>
internal sealed class ProbeCommand : ToolCommand
{
    private readonly Action<ProbeCommand, CommandContext> _run;

    private ProbeCommand(Action<ProbeCommand, CommandContext> run)
        : base("probe", "Probe the plumbing.", "kltree probe")
    {
        _run = run;
        Declare(Flag, Count, Real, Text, List, Choice, Bare, Words);
    }

    public Option<bool> Flag { get; } = Option.Flag("--some-flag", false, "A flag.");

    public Option<int> Count { get; } = Option.Integer("--count", 7, "An integer.", min: -5);

    public Option<double?> Real { get; } = Option.Real("--real", "A number.");

    public Option<string?> Text { get; } = Option.Text("--text", "FILE", "Text.");

    public Option<int[]> List { get; } = Option.IntegerList("--list", [1], "A list.");

    public Option<CriterionKind?> Choice { get; } = Option.Choice<CriterionKind>("--choice", "A choice.");

    public Option<string?> Bare { get; } = Option.FlagOrText("--bare", "TEXT", "Text or none.");

    public Argument<string[]> Words { get; } = Argument.Many("word", "Words.", min: 0);

    public static RunResult Call(Action<ProbeCommand, CommandContext> run, params string[] words) =>
        KlTree.Run(new CommandTree([new("Tests", [new ProbeCommand(run)])]), [], ["probe", .. words]);

    public static RunResult Call(params string[] words) => Call((_, _) => { }, words);

    /// <summary>What a call that succeeds gives its command.</summary>
    public static T Read<T>(Func<ProbeCommand, CommandContext, T> read, params string[] words)
    {
        T value = default!;
        Call((command, context) => value = read(command, context), words).Succeeded();
        return value;
    }

    public static T ValueOf<T>(Func<ProbeCommand, Option<T>> option, params string[] words) =>
        Read((command, context) => context.Get(option(command)), words);

    public override void Run(CommandContext context) => _run(this, context);
}
