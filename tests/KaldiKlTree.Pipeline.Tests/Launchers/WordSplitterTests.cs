using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Pipeline.Tests.Launchers;

internal sealed class WordSplitterTests
{
    [Test]
    public void Words_are_those_of_the_shell(
        [Values("run.pl  --mem\t4G ", "a' b'\"c d\"e ''", @"a\ b 'c\' ""d\e\""""", "\"it's\" '\"'")] string text)
    {
        string expected = TestFiles.ReadAll($"printf '[%s]' {text} |");
        Assert.That(string.Concat(WordSplitter.Split(text).Select(word => $"[{word}]")), Is.EqualTo(expected));
    }

    [Test]
    public void Operators_are_words_outside_quotes_only() =>
        Assert.That(WordSplitter.Split("a|b>'c|d'", "|>"), Is.EqualTo((string[])["a", "|", "b", ">", "c|d"]));
}
