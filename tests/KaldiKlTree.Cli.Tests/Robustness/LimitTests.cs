using System.Globalization;
using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Cli.Tests.Robustness;

internal sealed class LimitTests
{
    private const string Tree = "ContextDependency";

    private static IEnumerable<TestCaseData> OnePast =>
    [
        Case("dimension", "copy-feats ark:- ark:-", Limits.Dimension, n => $"a [ {Repeat("0 ", n)}]"),
        Case("frames", "copy-int-vector ark:- ark:-", Limits.FramesInUtterance, n => $"a {Repeat("1 ", n)}"),
        Case("key", "copy-int-vector ark:- ark:-", Limits.KeyBytes, n => $"{Repeat("k", n)} 1"),
        Case("width", "copy-tree - -", Limits.ContextWidth, n => $"{Tree} {n} 0 ToPdf CE 0 End{Tree}"),
        Case("pdf", "copy-tree - -", Limits.PdfId, n => $"{Tree} 1 0 ToPdf CE {n} End{Tree}"),
        Case("phone", "copy-tree - -", Limits.PhoneId, n => $"{Tree} 1 0 ToPdf SE 0 [ {n} ] {{ CE 0 CE 1 }} End{Tree}"),
    ];

    [TestCaseSource(nameof(OnePast))]
    public void A_limit_is_allowed_and_one_more_is_refused_with_it(string command, int limit, Func<int, string> file)
    {
        KlTree.RunWithInput(Encoding.ASCII.GetBytes(file(limit)), command.Split(' ')).Succeeded();

        Assert.That(
            KlTree.RunWithInput(Encoding.ASCII.GetBytes(file(limit + 1)), command.Split(' ')).Failed(),
            Does.Contain($"{limit}"));
    }

    [TestCase("Values in a frame", Limits.Dimension)]
    [TestCase("Frames in an utterance", Limits.FramesInUtterance)]
    [TestCase("Values in an utterance", Limits.MatrixValues)]
    [TestCase("Phone id", Limits.PhoneId)]
    [TestCase("States of a phone", PhoneHmm.MaxStates)]
    [TestCase("Pdf id", Limits.PdfId)]
    [TestCase("Transition ids", TransitionModel.MaxTransitionIds)]
    [TestCase("Context width", Limits.ContextWidth)]
    [TestCase("Depth of a tree", Limits.TreeDepth)]
    [TestCase("Passes of `--num-iters-refine`", Limits.RefinePasses)]
    [TestCase("Key or token", Limits.KeyBytes)]
    public void The_manual_states_the_limit(string quantity, int limit) => Assert.That(
        File.ReadAllText(Path.Combine(TestPaths.Repository, "docs", "formats.md")),
        Does.Contain($"| {quantity} | {limit.ToString("N0", CultureInfo.InvariantCulture)} "));

    private static TestCaseData Case(string name, string command, int limit, Func<int, string> file) =>
        new TestCaseData(command, limit, file).SetArgDisplayNames(name);

    private static string Repeat(string text, int count) => new StringBuilder().Insert(0, text, count).ToString();
}
