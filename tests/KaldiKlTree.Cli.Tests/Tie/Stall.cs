namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>Makes the table of a case a command that notes its process and then hangs.</summary>
internal sealed class Stall
{
    private readonly string _list;

    public Stall(TieCase tie)
    {
        _list = tie.Write("stalled", "");
        tie.Table = $"ark:echo $$ JOB >>{_list}; exec sleep 1000|";
    }

    /// <summary>How many jobs hang.</summary>
    public int Reached => File.ReadAllLines(_list).Length;

    public void AssertAllEnd() => Assert.That(
        () => File.ReadAllLines(_list).Select(line => line.Split(' ')[0]).Where(IsAlive).ToArray(),
        Is.Empty.After(30_000, 50));

    private static bool IsAlive(string process)
    {
        try
        {
            return !File.ReadAllText($"/proc/{process}/stat").Contains(") Z ", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false;
        }
    }
}
