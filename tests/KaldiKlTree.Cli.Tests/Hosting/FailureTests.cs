using KaldiKlTree.Cli.CommandLine;
using KaldiKlTree.Core;

namespace KaldiKlTree.Cli.Tests.Hosting;

public sealed class FailureTests
{
    [Test]
    public void Bad_input_and_a_wrong_call_differ_in_status()
    {
        Assert.That(Throwing(new KlTreeException("a: bad")).Failed(1), Is.EqualTo("a: bad"));
        Assert.That(Throwing(new IOException("a: gone")).Failed(1), Is.EqualTo("a: gone"));
        Assert.That(Throwing(new UsageException("not both")).Failed(2), Is.EqualTo("not both"));
    }

    [Test]
    public void Of_the_errors_of_many_threads_only_the_cause_is_shown()
    {
        var errors = new AggregateException(
            new OperationCanceledException(),
            new AggregateException(new KlTreeException("one"), new IOException("two")));
        Assert.That(Throwing(errors).Failed(), Is.EqualTo("one"));
    }

    [Test]
    public void Running_out_of_memory_has_a_cure() =>
        Assert.That(Throwing(new InsufficientMemoryException()).Failed(), Does.Contain("give the job more memory"));

    [Test]
    public void A_stack_trace_needs_verbosity_two([Values(0, 1, 2)] int level)
    {
        RunResult result = Throwing(new InvalidOperationException("odd"), $"--verbose={level}");
        Assert.That(result.Status, Is.EqualTo(1));
        Assert.That(result.Error, Does.Contain("a fault in kltree itself (InvalidOperationException: odd)"));
        Assert.That(result.Error.Contains("\n   at "), Is.EqualTo(level == 2));
    }

    private static RunResult Throwing(Exception error, params string[] words) =>
        ProbeCommand.Call((_, _) => throw error, words);
}
