using System.Collections.Concurrent;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;
using KaldiKlTree.Pipeline.Tie;

namespace KaldiKlTree.Pipeline.Tests.Tie;

/// <summary>The main job as a program calls it, with no command line around it.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class TieJobTests
{
    [Test]
    public void Features_give_Kaldis_tree_and_every_activity_is_seen_to_end()
    {
        using var output = new TempFolder();
        var updates = new Updates(_ => { });

        new TieJob(AsKaldi(output), new RunContext { Progress = updates }).Run();

        Assert.That(File.ReadAllBytes(output["tree"]), Is.EqualTo(File.ReadAllBytes(Prompts("expected/recipe.tree"))));
        Assert.That(updates.Last.Values.Select(update => update.HasEnded), Is.All.True);
        Assert.That(updates.Last["Growing leaves"].Done, Is.EqualTo(250));
    }

    [Test]
    public void Features_from_the_callers_code_give_Kaldis_tree()
    {
        using var output = new TempFolder();
        using var features = new RandomAccessTable<MatrixRecord>(
            $"ark:cat {Prompts("feats")}/*.ark|", new IoOptions { AllowPipes = true });
        var supplied = new SuppliedFrames((key, matrix) =>
        {
            Assert.That(features.TryGet(key, out MatrixRecord? found));
            matrix.Set(found!.ToArray(), found.Rows, found.Columns);
            return true;
        });
        TieSettings settings = AsKaldi(output) with { Frames = SuppliedFrames.Name, SuppliedFrames = supplied };

        new TieJob(settings, new RunContext()).Run();

        Assert.That(File.ReadAllBytes(output["tree"]), Is.EqualTo(File.ReadAllBytes(Prompts("expected/recipe.tree"))));
    }

    [Test]
    public void Work_of_another_build_is_done_again()
    {
        using var output = new TempFolder();
        bool Accumulates(string build)
        {
            var updates = new Updates(_ => { });
            new TieJob(AsKaldi(output), new RunContext { Progress = updates }) { BuildId = build }.Run();
            return updates.Last.Keys.Any(activity => activity.StartsWith("Accumulating", StringComparison.Ordinal));
        }

        Assert.That(((string[])["old", "old", "new"]).Select(Accumulates), Is.EqualTo([true, false, true]));
    }

    [Test]
    public void A_cancelled_run_writes_no_tree_and_the_next_one_finishes()
    {
        using var output = new TempFolder();
        using var cancellation = new CancellationTokenSource();
        var context = new RunContext
        {
            Cancellation = cancellation.Token,
            Progress = new Updates(update =>
            {
                if (update.Done == 100)
                    cancellation.Cancel();
            }),
        };

        Assert.That(() => new TieJob(AsKaldi(output), context).Run(), Throws.InstanceOf<OperationCanceledException>());
        Assert.That(output["tree"], Does.Not.Exist);
        new TieJob(AsKaldi(output), new RunContext()).Run();
        Assert.That(output["tree"], Does.Exist);
    }

    [Test]
    public void An_error_names_a_setting_and_no_option()
    {
        using var output = new TempFolder();
        TieSettings settings = AsKaldi(output) with { Accumulation = new AccumulationOptions { Input = null } };
        Assert.That(
            () => new TieJob(settings, new RunContext()).Run(),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("`Input=features`").And.Message.Not.Contains("--"));
    }

    private static string Prompts(string path) => TestPaths.Corpus("prompts", path);

    private static TieSettings AsKaldi(TempFolder output) =>
        new(Prompts("lang"), Prompts("ali"), $"ark:{Prompts("feats/JOB.ark")}", output.Root)
        {
            Accumulation = new AccumulationOptions { Input = InputKind.Features },
            Sizes = new TreeSizes(250),
        };

    private sealed class Updates(Action<ProgressUpdate> onUpdate) : IProgress<ProgressUpdate>
    {
        public ConcurrentDictionary<string, ProgressUpdate> Last { get; } = [];

        public void Report(ProgressUpdate value) => onUpdate(Last[value.Activity] = value);
    }
}
