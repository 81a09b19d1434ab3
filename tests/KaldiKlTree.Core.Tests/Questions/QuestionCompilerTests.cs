using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Tests.Hmm;

namespace KaldiKlTree.Core.Tests.Questions;

internal sealed class QuestionCompilerTests
{
    private static readonly Topology ThreePhones = SampleHmms.TopologyOf(PhoneHmm.LeftToRight(3), phones: 3);

    [Test]
    public void Each_position_gets_the_sets_sorted_and_once_and_the_pdf_class_its_prefixes()
    {
        var warnings = new List<string>();

        QuestionSet questions = QuestionCompiler.Compile([[3], [2, 1], [1], [1, 2]], ThreePhones, 2, warnings.Add);

        int[][] sets = [[1], [1, 2], [3]], classes = [[0], [0, 1]];
        Assert.That(questions.Keys.Select(key => key.Key), Is.EqualTo(new[] { -1, 0, 1 }));
        Assert.That(questions.Keys.Select(key => key.Sets), Is.EqualTo(new[] { classes, sets, sets }));
        Assert.That(warnings, Has.One.Items.And.One.StartsWith("1 of 4 questions"));
    }

    [Test]
    public void Phones_that_no_question_covers_are_named_in_a_warning()
    {
        var warnings = new List<string>();

        QuestionCompiler.Compile([[0, 1, 3]], ThreePhones, 3, warnings.Add, names: new PhoneTable([("AA", 2)]));

        Assert.That(warnings, Has.One.Items.And.One.EndsWith("AA (2)"));
    }

    [TestCase(new[] { 1, 2, 3, 7 }, "the topology lacks: 7;")]
    [TestCase(new[] { 1, 2, 1 }, "question 1 lists 1 twice")]
    public void A_wrong_set_is_refused_with_the_phone(int[] set, string message) => Assert.That(
        () => QuestionCompiler.Compile([set], ThreePhones, 3, Assert.Fail),
        Throws.TypeOf<KlTreeException>().With.Message.Contains(message));
}
