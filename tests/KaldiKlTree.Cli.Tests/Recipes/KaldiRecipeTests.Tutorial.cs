using System.Globalization;

namespace KaldiKlTree.Cli.Tests.Recipes;

internal sealed partial class KaldiRecipeTests
{
    /// <summary>Adds what the tutorial expects of a recipe, and removes the link that it makes itself.</summary>
    private const string StandardRecipe = """
        echo 'export train_cmd=run.pl decode_cmd=run.pl' >cmd.sh
        cp -r data/lang data/lang_test
        mkdir -p local && ln -s ../steps/score_kaldi.sh local/score.sh
        rm kltree_steps
        """;

    /// <summary>Runs the <c>sh</c> blocks of the page. Its <c>bash</c> block only publishes the executable.</summary>
    [Test]
    public void The_tutorial_leads_from_monophone_alignments_to_a_decode_on_a_KL_tree()
    {
        string page = File.ReadAllText(Path.Combine(TestPaths.Repository, "docs/tutorial.md"));
        string commands = string.Concat(page.Split("```sh\n").Skip(1).Select(block => block.Split("```")[0]));
        _recipe!.Write("tutorial.sh", $"{StandardRecipe}\n{commands}");

        string[] output = Run($"clone='{TestPaths.Repository}' bash -e -o pipefail tutorial.sh").Split('\n');

        IEnumerable<double> wordErrors =
            from line in output
            where line.StartsWith("%WER ", StringComparison.Ordinal)
            select double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture);
        Assert.That(wordErrors, Has.Exactly(2).Items.And.All.LessThan(MaxWordErrors));
        Assert.That(output, Does.Contain("criterion reverse-kl"));
        AssertSame("exp/tri1_kl/kl_tree", "exp/tri1_kl", "tree");
        Assert.That(_recipe["exp/kl_tree/report.html"], Does.Exist);
        Assert.That(_recipe["compare.html"], Does.Exist);
    }
}
