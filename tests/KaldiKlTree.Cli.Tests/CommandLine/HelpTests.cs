using System.CommandLine;
using System.CommandLine.Parsing;
using KaldiKlTree.Cli.CommandLine;
using KaldiKlTree.Cli.Commands;

namespace KaldiKlTree.Cli.Tests.CommandLine;

public sealed class HelpTests
{
    private static IEnumerable<string> Commands => AllCommands.Create().Subcommands
        .SelectMany(command => command is ToolCommand ? [command] : command.Subcommands)
        .Where(command => !command.Hidden)
        .Select(CommandTree.PathOf);

    [Test]
    public void The_help_groups_the_commands_by_task()
    {
        string help = KlTree.Run("--help").Succeeded().Output;
        Assert.That(help, Does.Contain("\nThe main job:\n  tie ").And.Contain("\nSetting up:\n  link "));
        Assert.That(help, Does.Not.Contain("\n  complete "));
    }

    [TestCaseSource(nameof(Commands))]
    public void A_commands_help_has_an_example_that_is_a_right_call(string path)
    {
        string help = KlTree.Run([.. path.Split(' ').Skip(1), "--help"]).Succeeded().Output;
        string example = help.Split("\nExample:\n")[1].Replace("\\\n", "");
        string line = example[example.IndexOf(path, StringComparison.Ordinal)..].Split('\n')[0];
        // The splitter knows only double quotes.
        string[] words = [.. CommandLineParser.SplitCommandLine(line.Replace('\'', '"'))
            .Skip(1).TakeWhile(word => word is not ("|" or ">" or "&&"))];

        CommandTree tree = AllCommands.Create();
        Command command = tree.Find(words, out int used);
        Assert.That(new KaldiCall(tree, command, words.AsSpan(used)).Parse().CommandResult.Command, Is.SameAs(command));
    }

    [TestCase("kltree")]
    [TestCase("kltree htk-to-kaldi")]
    [TestCase("kltree kaldi-to-htk")]
    [TestCaseSource(nameof(Commands))]
    public void The_help_fits_80_columns(string path)
    {
        string help = KlTree.Run([.. path.Split(' ').Skip(1), "--help"]).Succeeded().Output;
        Assert.That(help.Split('\n').Where(line => line.Length > 80), Is.Empty);
    }

    [TestCaseSource(nameof(Commands))]
    public void The_manual_lists_the_command(string path) => Assert.That(
        File.ReadAllText(Path.Combine(TestPaths.Repository, "docs/commands.md")),
        Does.Contain($"`{path["kltree ".Length..]} "));

    [Test]
    public void Help_is_a_command_too() =>
        Assert.That(KlTree.Run("help", "link").Succeeded().Output, Does.Contain("Usage: kltree link [options] <dir>"));

    [Test]
    public void No_command_is_a_wrong_call_that_shows_the_commands()
    {
        RunResult result = KlTree.Run();
        Assert.That((result.Status, result.Output), Is.EqualTo((2, "")));
        Assert.That(result.Error, Does.Contain("Usage: kltree <command>"));
    }

    [TestCase("bild-tree", "unknown command 'bild-tree'; did you mean build-tree?")]
    [TestCase("[suggest]", "unknown command '[suggest]'; see 'kltree --help'")]
    [TestCase("--verbose=1", "expected a command, found --verbose=1; options go after the command")]
    public void An_unknown_command_is_a_wrong_call(string word, string message) =>
        Assert.That(KlTree.Run(word).Failed(2), Is.EqualTo(message));

    [Test]
    public void The_version_names_the_build() => Assert.That(
        KlTree.Run("--version").Succeeded().Output, Does.Match(@"^kltree \d+\.\d+\.\d+ \(.+, \d+-bit vectors\)\n$"));
}
