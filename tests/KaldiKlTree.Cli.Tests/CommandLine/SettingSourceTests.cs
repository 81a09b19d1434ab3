using System.Text.RegularExpressions;
using KaldiKlTree.Cli.CommandLine;
using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Cli.Tests.Tie;
using KaldiKlTree.Core;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.CommandLine;

/// <summary>Where options get their values from, and how the libraries' settings become options in messages.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed partial class SettingSourceTests
{
    private const string Size = "--max-leaves=200";

    [Test]
    public void The_criterion_variable_is_the_option_for_tie_and_for_the_jobs_that_it_launches()
    {
        using var tie = new TieCase();
        tie.Tie(Size, "--criterion=reverse-kl").Succeeded();

        // This launcher, like Kaldi's slurm.pl, does not hand the variable on.
        tie.Write("launch", """
            n=${1#JOB=1:}; shift 2
            for job in $(seq "$n"); do KLTREE_CRITERION=symmetric-kl "$1" "$2" "$job" || exit; done
            """);
        tie.Out = tie["by-variable"];
        KlTree.Shell(tie.Command(Size, "--cmd=sh launch"), tie.Root, ("KLTREE_CRITERION", "reverse-kl")).Succeeded();

        AssertSame(tie.Out, tie["out"]);
    }

    [Test]
    public void An_option_overrides_its_variable_and_a_wrong_variable_is_named()
    {
        using var tie = new TieCase();
        RunResult Run(params string[] options) => KlTree.Shell(
            tie.Command([Size, .. options]), tie.Root, ("KLTREE_CRITERION", "lk"), ("KLTREE_CODEBOOK", "absent"));

        Assert.That(Run().Failed(status: 2), Does.StartWith("KLTREE_CRITERION: expected one of"));
        Assert.That(Run("--criterion=kl").Succeeded().Error, Does.Contain("Criterion: kl"));
        Assert.That(Run("--criterion=overlap").Failed(), Does.Contain("absent: cannot open"));
    }

    [TestCase("--max-leaves=\"200\"", "--max-leaves=200")]
    [TestCase("--ci-phones = '1:2' # silence", "--ci-phones =1:2")]
    [TestCase("--questions=\"a #1.txt\"", "--questions=a #1.txt")]
    [TestCase("--cmd=\"my run.pl\" --mem 2G", "--cmd=\"my run.pl\" --mem 2G")]
    [TestCase("--questions=it's # mine", "--questions=it's")]
    public void A_value_in_a_config_file_may_be_quoted(string line, string option)
    {
        using var temp = new TempFolder();
        Assert.That(ConfigFile.Read(temp.Write("conf", line)).Single().Option, Is.EqualTo(option));
    }

    [Test]
    public void Every_setting_is_respelt_as_an_option_that_some_command_has()
    {
        static IEnumerable<string> OptionsOf(System.CommandLine.Command command) =>
            command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(OptionsOf));

        Assert.That(
            Enum.GetValues<Setting>().Select(setting => SettingOptions.Respell(setting.Name)),
            Is.SubsetOf(OptionsOf(AllCommands.Create())));
        Assert.That(
            SettingOptions.Respell($"`date` and `Other=1`: give {Setting.MinCount.Is(5)}"),
            Is.EqualTo("`date` and `Other=1`: give --min-count=5"));
    }

    [Test]
    public void No_library_names_one_of_our_options()
    {
        string[] ours = [.. Enum.GetValues<Setting>().Select(SettingOptions.OptionOf)];
        IEnumerable<string> mentions =
            from library in (string[])["Core", "Formats", "Pipeline"]
            let folder = Path.Combine(TestPaths.Repository, "src", $"KaldiKlTree.{library}")
            from file in Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            from line in File.ReadLines(file)
            where Flag().Matches(line).Any(flag => ours.Contains(flag.Value))
            select line;
        Assert.That(mentions, Is.Empty);
    }

    [GeneratedRegex("--[a-z][a-z0-9-]+")]
    private static partial Regex Flag();
}
