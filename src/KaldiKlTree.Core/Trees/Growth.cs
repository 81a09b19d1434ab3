using System.Diagnostics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// A tree as the sequence of splits that made it. Growth is best first, so a smaller tree is a prefix of the sequence,
/// and the sequence is a merge of each root's own.
/// </summary>
/// <param name="Start">The tree before the first split. Its leaves are the roots.</param>
/// <param name="Splits">Split i creates leaf <c>Start.PdfCount + i</c>.</param>
internal sealed record Growth(DecisionTree Start, IReadOnlyList<Split> Splits)
{
    public int Roots => Start.PdfCount;

    public int Leaves => Roots + Splits.Count;

    /// <summary>The order of <see cref="Interleave"/>: each split's shard, and its index there.</summary>
    public static IEnumerable<(int Shard, int Index)> InterleavedOrder(IReadOnlyList<Growth> shards)
    {
        var heads = new PriorityQueue<(int Shard, int Index), (double, int)>();
        void EnqueueIfAny(int shard, int index)
        {
            if (shards[shard].Splits.ElementAtOrDefault(index) is { } split)
                heads.Enqueue((shard, index), (-split.Gain, -split.Root));
        }

        for (int shard = 0; shard < shards.Count; shard++)
            EnqueueIfAny(shard, 0);
        while (heads.TryDequeue(out (int Shard, int Index) head, out _))
        {
            yield return head;
            EnqueueIfAny(head.Shard, head.Index + 1);
        }
    }

    /// <summary>
    /// Merges the growths of shards, which have the same starting tree and disjoint roots, into the growth of all
    /// roots.
    /// </summary>
    public static Growth Interleave(IReadOnlyList<Growth> shards) => Replay(shards, InterleavedOrder(shards));

    /// <summary>The growth up to the point where it had the given number of leaves.</summary>
    public Growth Take(int leaves) => this with { Splits = [.. Splits.Take(leaves - Roots)] };

    /// <summary>
    /// Undoes splits until the given number of leaves is left. Each step undoes the split with the least gain among
    /// those whose children are both leaves. Unlike <see cref="Take"/>, this keeps a poor split that leads to good
    /// ones.
    /// </summary>
    public Growth Prune(int leaves)
    {
        int[] parentOf = new int[Splits.Count], splitChildren = new int[Splits.Count];
        int[] madeBy = [.. Enumerable.Repeat(-1, Leaves)];
        for (int i = 0; i < Splits.Count; i++)
        {
            Debug.Assert(Splits[i].Leaf < Roots + i, "A split divides a leaf that already exists.");
            parentOf[i] = madeBy[Splits[i].Leaf];
            if (parentOf[i] >= 0)
                splitChildren[parentOf[i]]++;
            madeBy[Splits[i].Leaf] = i;
            madeBy[Roots + i] = i;
        }

        IEnumerable<int> all = Enumerable.Range(0, Splits.Count);
        var prunable = new PriorityQueue<int, (double, int)>(
            from i in all where splitChildren[i] == 0 select (i, (Splits[i].Gain, -i)));
        bool[] undone = new bool[Splits.Count];
        for (int left = Leaves; left > leaves && prunable.TryDequeue(out int weakest, out _); left--)
        {
            Debug.Assert(splitChildren[weakest] == 0, "Only a split whose children are leaves can be undone.");
            undone[weakest] = true;
            if (parentOf[weakest] is >= 0 and int parent && --splitChildren[parent] == 0)
                prunable.Enqueue(parent, (Splits[parent].Gain, -parent));
        }

        return Replay([this], all.Where(i => !undone[i]).Select(i => (0, i)));
    }

    public int RootOf(int leaf) => leaf < Roots ? leaf : Splits[leaf - Roots].Root;

    /// <summary>The tree after all splits.</summary>
    /// <param name="pdfOf">The pdf id of each leaf.</param>
    public DecisionTree ToTree(Func<int, int> pdfOf)
    {
        TreeNode[] below = [.. Enumerable.Range(0, Leaves).Select(leaf => new LeafNode(pdfOf(leaf)))];
        for (int i = Splits.Count - 1; i >= 0; i--)
        {
            Split split = Splits[i];
            below[split.Leaf] = new SplitNode(split.Key, split.YesValues, below[split.Leaf], below[Roots + i]);
        }

        return new DecisionTree(Start.Window, Start.Top.ReplaceLeaves(root => below[root.Pdf]));
    }

    /// <summary>
    /// Builds a growth from selected splits of other growths, renumbering the leaves. In <paramref name="order"/>, each
    /// split must come after its parent.
    /// </summary>
    private static Growth Replay(IReadOnlyList<Growth> sources, IEnumerable<(int Source, int Index)> order)
    {
        int roots = sources[0].Roots;
        Debug.Assert(sources.All(source => source.Roots == roots), "All growths have the same starting tree.");
        int[][] newLeaf = [.. sources.Select(source => Enumerable.Range(0, source.Leaves).ToArray())];
        List<Split> splits = [];
        foreach ((int source, int index) in order)
        {
            Split split = sources[source].Splits[index];
            newLeaf[source][roots + index] = roots + splits.Count;
            splits.Add(split with { Leaf = newLeaf[source][split.Leaf] });
        }

        return new Growth(sources[0].Start, splits);
    }
}
