using System.Text;
using KaldiKlTree.Core.Criteria;
using static KaldiKlTree.Cli.Tests.ProbeCommand;

namespace KaldiKlTree.Cli.Tests.CommandLine;

public sealed class SpellingTests
{
    [TestCase("--some-flag", true)]
    [TestCase("--some_flag=true", true)]
    [TestCase("--Some-Flag=T", true)]
    [TestCase("--some-flag=1", true)]
    [TestCase("--some-flag=FALSE", false)]
    [TestCase("--some-flag=f", false)]
    [TestCase("--some-flag=0", false)]
    public void A_flag_takes_Kaldis_forms(string word, bool value) =>
        Assert.That(ValueOf(probe => probe.Flag, word), Is.EqualTo(value));

    [Test]
    public void A_bare_flag_does_not_swallow_the_next_word()
    {
        Assert.That(ValueOf(probe => probe.Flag, "--some-flag", "false"), Is.True);
        Assert.That(WordsOf("--some-flag", "false"), Is.EqualTo(["false"]));
    }

    [TestCase("-1", -1)]
    [TestCase("+2.5e-3", 0.0025)]
    [TestCase(" .5 ", 0.5)]
    [TestCase("-inf", double.NegativeInfinity)]
    public void Numbers_are_read_as_C_reads_them(string text, double value) =>
        Assert.That(ValueOf(probe => probe.Real, $"--real={text}"), Is.EqualTo(value));

    [Test]
    public void An_absent_option_has_its_default()
    {
        Assert.That(ValueOf(probe => probe.Count), Is.EqualTo(7));
        Assert.That(ValueOf(probe => probe.Real), Is.Null);
        Assert.That(ValueOf(probe => probe.Bare), Is.Null);
    }

    [Test]
    public void An_empty_value_is_a_value()
    {
        Assert.That(ValueOf(probe => probe.List, "--list=", "2"), Is.Empty);
        Assert.That(ValueOf(probe => probe.Text, "--text=a", "--text="), Is.Null);
        Assert.That(ValueOf(probe => probe.Bare, "--bare", "x"), Is.Empty);
        Assert.That(WordsOf("--list=", "2"), Is.EqualTo(["2"]));
    }

    [Test]
    public void A_value_may_look_like_anything(
        [Values("--count=3", "a=b:c", "@file", "--", "probe", "\"q\"")] string text) =>
        Assert.That(ValueOf(probe => probe.Text, $"--text={text}"), Is.EqualTo(text));

    [Test]
    public void A_choice_is_spelt_with_hyphens() =>
        Assert.That(ValueOf(probe => probe.Choice, "--choice=reverse-kl"), Is.EqualTo(CriterionKind.ReverseKl));

    [Test]
    public void The_later_of_two_options_wins() =>
        Assert.That(ValueOf(probe => probe.Count, "--count=1", "word", "--count=-2"), Is.EqualTo(-2));

    [Test]
    public void Odd_arguments_stay_intact()
    {
        string[] odd =
            ["-", "", "-5", "@file", "[diagram]", "/?", "-h", "--odd", "probe", "ark:gunzip -c 'a b'|", " \"x\" "];
        Assert.That(WordsOf(odd), Is.EqualTo(odd));
        Assert.That(WordsOf("--", "--count=1", "--", "--help"), Is.EqualTo(["--count=1", "--", "--help"]));
    }

    [TestCase("--count=1.5", "--count: expected an integer of -5 or more, found '1.5'")]
    [TestCase("--count=-6", "--count: expected an integer of -5 or more, found '-6'")]
    [TestCase("--count", "--count: expected a value, as in --count=N, found none")]
    [TestCase("--real=0,5", "--real: expected a number, found '0,5'")]
    [TestCase("--real=nan", "--real: expected a number, found 'nan'")]
    [TestCase("--some-flag=", "--some-flag: expected true or false, found none")]
    [TestCase("--list=1,2", "--list: expected integers of 0 or more joined by colons, as in 1:2:3, found '1,2'")]
    [TestCase("--choice=2", "expected one of gaussian, kl, reverse-kl,")]
    [TestCase("--cuont=1", "unknown option --cuont; did you mean --count?")]
    [TestCase("--=1", "unknown option --; see 'kltree probe --help'")]
    public void A_wrong_option_is_a_wrong_call(string word, string message) =>
        Assert.That(Call(word).Failed(2), Does.Contain(message));

    [Test]
    public void A_wrong_count_of_arguments_shows_the_usage() => Assert.That(
        KlTree.Run("link", "a", "b c").Failed(2),
        Is.EqualTo("expected 1 argument, found 2: a 'b c'\nUsage: kltree link [options] <dir>"));

    [Test]
    public void The_command_line_overrides_a_config_file_wherever_that_stands()
    {
        using var folder = new TempFolder();
        string config = $"--config={folder.Write("conf", "--count=1\n--real=2")}";
        Assert.That(
            Read((probe, context) => context.Spell(probe.Options).ToArray(), "--count=3", config),
            Is.EqualTo(["--count=3", "--real=2"]));
    }

    [Test]
    public void A_config_file_reads_alike_however_it_was_saved([Values("utf-8", "utf-16", "utf-16BE")] string name)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(name);
        const string Text = "--some_flag\r\n\r\n# a comment\r\n\t--text=é b\t# why\r\n--count=2 ";
        string config = $"--config={folder.Write("conf", [.. encoding.Preamble, .. encoding.GetBytes(Text)])}";
        Assert.That(
            Read((probe, context) => context.Spell(probe.Options).ToArray(), config),
            Is.EqualTo(["--some-flag=true", "--count=2", "--text=é b"]));
    }

    [TestCase("\ncount=1", "conf: line 2: expected --name=value, found 'count=1'")]
    [TestCase("--count=1\n--real=x", "conf: line 2: --real: expected a number, found 'x'")]
    [TestCase("--config=conf", "conf: line 1: a config file cannot name another")]
    public void A_fault_in_a_config_file_is_given_its_line(string text, string message)
    {
        using var folder = new TempFolder();
        Assert.That(Call($"--config={folder.Write("conf", text)}").Failed(2), Does.Contain(message));
    }

    [Test]
    public void The_log_starts_with_a_command_line_that_a_shell_can_run_again()
    {
        Assert.That(Call("--count=1", "it's a|").Error, Is.EqualTo("kltree probe --count=1 'it'\\''s a|'\n"));
        Assert.That(Call("--print-args=false").Error, Is.Empty);
    }

    private static string[] WordsOf(params string[] words) => Read((probe, context) => context.Get(probe.Words), words);
}
