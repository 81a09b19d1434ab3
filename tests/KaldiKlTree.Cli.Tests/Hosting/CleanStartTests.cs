namespace KaldiKlTree.Cli.Tests.Hosting;

/// <summary>These fail at once, and say why, where the tests of signals would only wait.</summary>
internal sealed class CleanStartTests
{
    [TestCase("HUP", 129)]
    [TestCase("INT", 130)]
    [TestCase("TERM", 143)]
    public void A_child_does_not_inherit_an_ignored_signal(string signal, int status) =>
        Assert.That(KlTree.Shell($"kill -s {signal} $$; exit 0", Path.GetTempPath()).Status, Is.EqualTo(status));
}
