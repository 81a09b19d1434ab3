using System.Buffers;
using System.Diagnostics;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// The row numbers of a table, ordered so that every node's rows are one range, ascending within it as Kaldi's order
/// of summation needs. Different ranges may be divided on different threads.
/// </summary>
internal sealed class RowPartition
{
    private const int RowsInTask = 1 << 15, RecentRows = 1 << 10;

    private readonly int[] _rows, _scratch;

    /// <summary>Sorts the rows into the leaves of a tree.</summary>
    /// <exception cref="KlTreeException">The tree has no leaf for a context.</exception>
    public RowPartition(StatisticsTable statistics, DecisionTree tree, PhoneTable names, ParallelOptions parallel)
    {
        Statistics = statistics;
        int[] leafOf = _scratch = new int[statistics.Count];

        // Many contexts agree on the few keys that the tree asks about. One that agrees with a recent context, which is
        // found by a hash of those keys, takes that one's leaf.
        int[] asked = [.. tree.Top.SelfAndDescendants().OfType<InnerNode>().Select(node => node.Key).Distinct()];
        Workers.For((leafOf.Length + RowsInTask - 1) / RowsInTask, parallel, task =>
        {
            Span<int> recent = stackalloc int[RecentRows];
            recent.Fill(-1);
            for (int row = task * RowsInTask; row < Math.Min(leafOf.Length, (task + 1L) * RowsInTask); row++)
            {
                ReadOnlySpan<int> context = statistics.ContextOf(row);
                ref int other = ref recent[(int)(Hash(context, asked) % RecentRows)];
                bool isRepeat = other >= 0 && Agree(context, statistics.ContextOf(other), asked);
                leafOf[row] = isRepeat ? leafOf[other] : tree.PdfOf(context);
                other = row;
            }
        });
        if (Array.IndexOf(leafOf, -1) is >= 0 and int unmapped)
        {
            ReadOnlySpan<int> context = statistics.ContextOf(unmapped);
            int phone = Context.ValueOf(context, tree.Window.CentralPosition);
            throw new KlTreeException(
                $"the roots give no leaf to pdf class {context[0]} of {names.Describe(phone)}; " +
                "use roots and a topology from the lang directory that the alignments came from");
        }

        int[] ends = new int[tree.PdfCount + 1];
        foreach (int leaf in leafOf)
            ends[leaf + 1]++;
        Leaves = new Range[tree.PdfCount];
        for (int leaf = 0; leaf < Leaves.Length; leaf++)
        {
            ends[leaf + 1] += ends[leaf];
            Leaves[leaf] = ends[leaf]..ends[leaf + 1];
        }

        Debug.Assert(ends[^1] == statistics.Count, "Every row belongs to one leaf.");

        _rows = new int[statistics.Count];
        for (int row = 0; row < leafOf.Length; row++)
            _rows[ends[leafOf[row]]++] = row;
    }

    public StatisticsTable Statistics { get; private set; }

    /// <summary>The range of each leaf of the tree that the partition was made with.</summary>
    public Range[] Leaves { get; }

    public int Count => _rows.Length;

    /// <summary>The number of rows in the largest of the <see cref="Leaves"/>.</summary>
    public int MaxLeafRows => Leaves.Max(leaf => this[leaf].Length);

    public Span<int> this[Range range] => _rows.AsSpan(range);

    /// <summary>Replaces a stored table by one that holds all its rows.</summary>
    public void ReadIntoMemory(ParallelOptions parallel) => Statistics = Statistics.InMemory(parallel);

    /// <summary>The order in which to work on the leaves, so that threads end at about the same time.</summary>
    public int[] LeavesByDescendingSize() =>
        [.. Enumerable.Range(0, Leaves.Length).OrderByDescending(leaf => this[Leaves[leaf]].Length)];

    /// <summary>Reorders a range so that the rows that answer yes come first.</summary>
    /// <param name="table">The table that the range's numbers now refer to.</param>
    /// <param name="range">A node.</param>
    /// <param name="key">The key that is asked about.</param>
    /// <param name="yesValues">The values that answer yes, ascending.</param>
    public (Range Yes, Range No) Divide(StatisticsTable table, Range range, int key, int[] yesValues)
    {
        int values = yesValues.Length == 0 ? 0 : Math.Min(yesValues[^1], Limits.PhoneId) + 1;
        byte[] isYes = ArrayPool<byte>.Shared.Rent(values + 1);
        Array.Clear(isYes, 0, values + 1);
        foreach (int value in yesValues)
        {
            if ((uint)value < (uint)values)
                isYes[value] = 1;
        }

        // Each row is written to both sides and one of them advances: a branch would be mispredicted half the time.
        Span<int> rows = _rows.AsSpan(range), others = _scratch.AsSpan(range);
        int yes = 0, no = 0;
        foreach (int row in rows)
        {
            int answer = isYes[Math.Min((uint)Context.ValueOf(table.ContextOf(row), key), (uint)values)];
            rows[yes] = others[no] = row;
            yes += answer;
            no = no + 1 - answer;
        }

        Debug.Assert(yes + no == rows.Length, "Every row goes to one side.");
        others[..no].CopyTo(rows[yes..]);
        ArrayPool<byte>.Shared.Return(isYes);
        int middle = range.Start.Value + yes;
        return (range.Start..middle, middle..range.End);
    }

    private static uint Hash(ReadOnlySpan<int> context, int[] keys)
    {
        uint hash = 0;
        foreach (int key in keys)
            hash = (hash * 331) + (uint)Context.ValueOf(context, key);
        return hash;
    }

    private static bool Agree(ReadOnlySpan<int> a, ReadOnlySpan<int> b, int[] keys)
    {
        foreach (int key in keys)
        {
            if (Context.ValueOf(a, key) != Context.ValueOf(b, key))
                return false;
        }

        return true;
    }
}
