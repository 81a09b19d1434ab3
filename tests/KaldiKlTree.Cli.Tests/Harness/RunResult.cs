using System.Text;

namespace KaldiKlTree.Cli.Tests;

/// <summary>What a run wrote, and how it ended.</summary>
internal sealed record RunResult(int Status, byte[] OutputBytes, string Error)
{
    public string Output => Encoding.UTF8.GetString(OutputBytes);

    public IEnumerable<string> Warnings =>
        Error.Split('\n').Where(line => line.StartsWith("WARNING", StringComparison.Ordinal));

    /// <summary>Asserts status 0.</summary>
    public RunResult Succeeded()
    {
        Assert.That(Status, Is.Zero, Error);
        return this;
    }

    /// <summary>Asserts the status and exactly one error, which is no fault of ours, and returns its message.</summary>
    public string Failed(int status = 1)
    {
        Assert.That(Status, Is.EqualTo(status), Error);
        Assert.That(Error, Does.Not.Contain("\n   at ").And.Not.Contain("a fault in kltree itself"));
        string[] parts = Error.Split("ERROR (kltree");
        Assert.That(parts, Has.Length.EqualTo(2), Error);
        return parts[1].Split("): ", 2)[1].TrimEnd();
    }
}
