using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tie;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Stages;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tests.Tie;

internal sealed class PartsTests
{
    [Test]
    public void Roots_go_to_the_lightest_shard_from_the_largest_down()
    {
        int[] contexts = [0, 2, 3, 9, 4, 3];
        var sharding =
            Sharding.Balance([new Root([1, 2]), new([3]), new([4]), new([5])], shards: 2, phone => contexts[phone]);
        Assert.That(sharding.ShardOfPhone, Is.EqualTo(new[] { 0, 2, 2, 1, 2, 1 }));
        Assert.That(sharding.LargestShard, Is.EqualTo(12));
    }

    [Test]
    public void Speakers_are_dealt_to_folds_in_turn_and_perturbed_copies_follow_their_original()
    {
        using var temp = new TempFolder();
        string utt2Spk = temp.Write("utt2spk", "c1 c\r\nb1 b\r\n\r\na1\ta\r\nsp0.9-b1 sp0.9-b");
        var bySpeaker = new Folds(2, Speakers.Read(utt2Spk, IoOptions.Default), Assert.Fail);
        Assert.That(((string[])["a1", "b1", "c1", "sp0.9-b1"]).Select(bySpeaker.Of), Is.EqualTo(new[] { 0, 1, 0, 1 }));

        var byUtterance = new Folds(4, Speakers.Unknown, Assert.Fail);
        string[] keys = [.. Enumerable.Range(0, 400).Select(i => $"utt{i}")];
        Assert.That(keys.Select(key => byUtterance.Of($"sp1.1-{key}")), Is.EqualTo(keys.Select(byUtterance.Of)));
        Assert.That(keys.CountBy(byUtterance.Of).Select(fold => fold.Value), Is.All.InRange(70, 130));
    }

    [Test]
    public void Intermediate_files_of_version_1_are_read()
    {
        static string Sample(string name) => TestPaths.TestData($"versions/tie-work-1/{name}");

        Assert.That(Manifest.Verify(Sample("")), Is.Not.Null);
        Assert.That(WorkFile.Read<TaskPlan>(Sample("plan.json")).Tasks, Is.EqualTo((int[][])[[1, 3], [2]]));
        Assert.That(WorkFile.Read<Survey>(Sample("survey.json")).Sharding.ShardOf(2), Is.EqualTo(1));
        Assert.That(
            WorkFile.Read<InputCounts>(Sample("tally.json")).Counts.Missing.Examples[0].Key, Is.EqualTo("lost"));
        Assert.That(WorkFile.Read<ShardSplits>(Sample("splits.json")).Splits[0].Gain, Is.EqualTo(12.5));
        Assert.That(WorkFile.Read<TreeSummary[]>(Sample("outcomes.json"))[0].Leaves, Is.EqualTo(8));

        GroupSums sums = GroupSumsFile.Join(
            [Sample("leaves.sums")], new StatisticsLayout(StatisticsKind.Posterior, 2, Moments.First));
        Assert.That(new[] { sums[0], sums[1] }, Is.EqualTo((double[]?[])[null, [-1.5, -2.5, 4]]));
        (int[] context, double frames) = ContextFramesFile.Merge([Sample("contexts.frames")]).Single();
        Assert.That(context, Is.EqualTo(new[] { 1, 0, 2, 3 }));
        Assert.That(frames, Is.EqualTo(4));
    }

    [Test]
    public void A_file_of_another_version_is_not_read()
    {
        using var temp = new TempFolder();
        string path = temp.Write("receipt.json", """{"version":2,"content":{"files":[]}}""");
        Assert.That(WorkFile.TryRead<Manifest>(path), Is.Null);
    }
}
