using CsCheck;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Tests.Htk;

internal sealed class HtkQuestionTests
{
    private static readonly PhoneTable Names = PlainHtk.Table("a", "aa", "b", "a.");

    [Test]
    public void Patterns_match_as_regular_expressions_do() => Property.Check(
        Gen.Select(Gen.String[Gen.Char["ab*?-"], 1, 6].Array[1, 3], Gen.String[Gen.Char["ab-"], 0, 7]),
        draw => Matches(draw.Item1, draw.Item2) == draw.Item1.Any(pattern => PlainHtk.Matches(pattern, draw.Item2)),
        draws: 1000);

    [TestCase("?", false)]
    [TestCase("??", true)]
    [TestCase("ə", true)]
    public void A_question_mark_is_one_byte(string pattern, bool matches) =>
        Assert.That(Matches([pattern], "ə"), Is.EqualTo(matches));

    [TestCase("a-*", 0, new[] { 1 })]
    [TestCase("a.-*", 0, new[] { 4 })]
    [TestCase("*+a", 2, new[] { 1 })]
    [TestCase("*+a*", 2, new[] { 1, 2, 4 })]
    [TestCase("?-*", 0, new[] { 1, 3 })]
    [TestCase("*-*", 0, new[] { 1, 2, 3, 4 })]
    [TestCase("*+*", 2, new[] { 1, 2, 3, 4 })]
    [TestCase("b *-b b+* *-b+*", 1, new[] { 3 })]
    public void A_question_goes_to_the_position_that_settles_it(string patterns, int key, int[] phones)
    {
        QuestionSet questions = Import(Names, Assert.Fail, patterns);
        Assert.That(
            questions.Keys.SelectMany(asked => asked.Sets.Select(set => (asked.Key, set))),
            Is.EqualTo(new[] { (key, phones) }));
    }

    [TestCase("a-* *+a")]
    [TestCase("a-*+b")]
    [TestCase("a-b+*")]
    [TestCase("*-*+*")]
    public void A_question_about_several_positions_is_refused_by_name(string patterns) => Assert.That(
        () => Import(Names, Assert.Fail, patterns),
        Throws.TypeOf<KlTreeException>().With.Message.Contains($"question '{patterns}' is about more than one"));

    [Test]
    public void Questions_that_are_idle_or_inexact_at_the_edges_are_named_in_warnings()
    {
        List<string> warnings = [];
        QuestionSet questions = Import(Names, warnings.Add, "z-*", "*-b+*");
        Assert.That(questions.Keys.Single(key => key.Key == 1).Sets, Is.EqualTo(new[] { new[] { 3 } }));
        Assert.That(warnings, Has.One.EndsWith("left out: z-*").And.One.EndsWith("everywhere: *-b+*"));
    }

    [Test]
    public void Questions_that_match_nothing_at_all_are_an_error() => Assert.That(
        () => Import(Names, Assert.Fail, "A-*"),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("case matters"));

    [TestCase("AH-*", new[] { 1, 2, 3 })]
    [TestCase("AH1-*", new[] { 2, 3 })]
    [TestCase("AH1_B-*", new[] { 2 })]
    public void Marks_count_only_if_the_patterns_know_of_them(string pattern, int[] phones)
    {
        QuestionSet questions = Import(PlainHtk.Table("AH0_B", "AH1_B", "AH1_E", "B_B"), _ => { }, pattern);
        Assert.That(questions.Keys.Single(key => key.Key == 0).Sets, Is.EqualTo(new[] { phones }));
    }

    [Test]
    public void A_set_with_the_edge_is_written_as_its_complement()
    {
        var questions = new QuestionSet([new(0, [[0], [0, 1]]), new(1, [[1]]), new(2, [[3]])]);
        Assert.That(
            QuestionExporter.Export(questions, 1, Names, Assert.Fail).Select(q => string.Join(',', q.Patterns)),
            Is.EqualTo(new[] { "*-*", "aa-*,b-*,a.-*", "*+b" }));
    }

    private static bool Matches(string[] patterns, string name)
    {
        var automaton = new PatternAutomaton(patterns);
        return automaton.Accepts(automaton.Advance(automaton.Start, PatternAutomaton.BytesOf(name)));
    }

    private static QuestionSet Import(PhoneTable names, Action<string> warn, params string[] questions) =>
        QuestionImporter.Import(
            [.. questions.Select(patterns => new HtkQuestion(patterns, patterns.Split(' ')))],
            names,
            PlainHtk.Topology(names),
            ContextWindow.Triphone,
            warn);
}
