using KaldiKlTree.Cli.Tests.Network;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>Tables at another frame rate, or a few rows off.</summary>
internal sealed class StrideTests
{
    private const string Size = "--max-leaves=200";

    [Test]
    public void The_options_in_the_error_give_the_tree_of_the_rows_repeated()
    {
        using var slow = Changed(rows => [.. rows.Where((_, row) => row % 2 == 0).SkipLast(1)]);
        using var repeated = Changed(
            rows => [.. rows.Select((_, row) => rows[2 * Math.Min(row / 2, ((rows.Length + 1) / 2) - 2)])]);

        string error = slow.Tie(Size).Error;
        slow.Tie(Size, "--stride=2", "--length-tolerance=1").Succeeded();
        repeated.Tie(Size).Succeeded();

        Assert.That(error, Does.Contain("give --stride=2 --length-tolerance=1"));
        TieCase.AssertSame(slow.Out, repeated.Out);
    }

    [Test]
    public void Extra_rows_are_dropped_so_that_features_give_Kaldis_tree()
    {
        using var tie = Changed(rows => [.. rows, rows[0], rows[0]], "feats");

        tie.Tie([.. TieCase.AsKaldi, "--length-tolerance=2"]).Succeeded();

        tie.AssertIsKaldis();
    }

    [Test]
    public void A_table_at_the_full_rate_serves_a_subsampled_tree()
    {
        const string Subsampled = "--frame-subsampling-factor=3";
        using var full = Changed(rows => rows);
        using var third = Changed(rows => [.. rows.Where((_, row) => row % 3 == 0)]);

        full.Tie(Size, Subsampled, "--stride=1").Succeeded();
        string log = third.Tie(Size, Subsampled).Succeeded().Error;

        TieCase.AssertSame(full.Out, third.Out);
        Assert.That(log, Does.Contain("cannot be converted").And.Not.Contain("against 0 aligned"));
    }

    [Test]
    public void The_network_trains_on_features_that_are_a_few_frames_off([Values(-2, 2)] int extra)
    {
        using TieCase tie = NetworkCase.Create((_, rows) => [.. rows.Concat(rows).Take(rows.Length + extra)]);

        Assert.That(tie.Train().Error, Does.Contain("give --length-tolerance=2"));
        Assert.That(tie.Train("--length-tolerance=2").Succeeded().Error, Does.Contain("453 used"));
    }

    private static TieCase Changed(Func<float[][], float[][]> change, string frames = "log-post")
    {
        var tie = new TieCase(frames);
        tie.ChangeFrames(1, (_, rows) => change(rows));
        tie.ChangeFrames(2, (_, rows) => change(rows));
        return tie;
    }
}
