using System.Diagnostics;

namespace KaldiKlTree.Cli.Tests;

/// <summary>A child process whose output is captured, and which does not outlive its test.</summary>
internal sealed class TestProcess : IDisposable
{
    private static readonly TimeSpan UsualLimit = TimeSpan.FromMinutes(2), LimitAfterSignal = TimeSpan.FromSeconds(30);

    private readonly Process _process;
    private readonly MemoryStream _output = new();
    private readonly Task _outputCopied;
    private readonly Task<string> _error;
    private TimeSpan _limit;

    /// <param name="start">The program.</param>
    /// <param name="limit">How long each wait may take, for a program that needs more than two minutes.</param>
    public TestProcess(ProcessStartInfo start, TimeSpan? limit = null)
    {
        _limit = limit ?? UsualLimit;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start)!;
        _outputCopied = _process.StandardOutput.BaseStream.CopyToAsync(_output);
        _error = _process.StandardError.ReadToEndAsync();
    }

    /// <summary>The process's standard input, which stays open until <see cref="Wait"/>.</summary>
    public Stream Input => _process.StandardInput.BaseStream;

    /// <summary>Waits until the running process has brought something about.</summary>
    public void WaitUntil(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            if (_process.WaitForExit(TimeSpan.FromMilliseconds(20)))
                Assert.Fail($"The process ended early: {Wait().Error}");
            Assert.That(clock.Elapsed, Is.LessThan(_limit), "The process hangs.");
        }
    }

    /// <summary>Sends a signal, such as <c>TERM</c>, to this process alone.</summary>
    public void Signal(string name)
    {
        using var kill = Process.Start("/bin/sh", ["-c", $"kill -s {name} {_process.Id}"]);
        _limit = LimitAfterSignal;
        Assert.That(kill.WaitForExit(_limit), "The signal could not be sent.");
    }

    /// <summary>Closes standard input and waits for the end.</summary>
    public RunResult Wait()
    {
        _process.StandardInput.Close();
        Task ended = Task.WhenAll(_process.WaitForExitAsync(), _outputCopied, _error);
        Assert.That(ended.Wait(_limit), $"The process or a child of it still runs after {_limit.TotalSeconds} s.");
        return new RunResult(_process.ExitCode, _output.ToArray(), _error.Result);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
        _output.Dispose();
    }
}
