using System.Diagnostics;
using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>Kaldi's steps after growth: merge leaves within each root, round their number, renumber.</summary>
internal sealed class LeafMerger
{
    private const int Multiple = 8;

    private readonly Growth _growth;
    private readonly GroupSums _sums;
    private readonly bool _followsKaldi;

    /// <summary>For each root, its leaves that have statistics, ascending.</summary>
    private readonly int[][] _leavesOf;

    private readonly Lazy<BottomUpMerger> _merger;

    public LeafMerger(Growth growth, GroupSums leafSums, Criterion criterion, ParallelOptions parallel)
    {
        _growth = growth;
        _sums = leafSums;
        _followsKaldi = criterion.FollowsKaldi;
        ILookup<int, int> seen = Enumerable.Range(0, growth.Leaves)
            .Where(leaf => leafSums[leaf] is not null)
            .ToLookup(growth.RootOf);
        _leavesOf = [.. Enumerable.Range(0, growth.Roots).Select(root => seen[root].ToArray())];
        IEnumerable<double[]> SumsOf(int[] leaves)
        {
            if (!LossBounds.ExistFor(criterion))
            {
                MergeGroup.CheckSize(
                    leaves.Length,
                    "use more roots, or build without merging "
                    + $"({Setting.MergeThreshold.Is(0)} {Setting.RoundLeaves.Is("false")})");
            }

            return leaves.Select(leaf => leafSums[leaf]!);
        }

        _merger = new(() => new BottomUpMerger(criterion, _leavesOf.Select(SumsOf), parallel));
    }

    /// <summary>One group for each root. The list is empty until a merge is requested.</summary>
    private IReadOnlyList<MergeGroup> Groups => _merger.IsValueCreated ? _merger.Value.Groups : [];

    public int Leaves => _growth.Leaves - Groups.Sum(group => group.Count - group.Clusters);

    /// <summary>What <see cref="Round"/> aims at.</summary>
    public int RoundedLeaves => Leaves / Multiple * Multiple;

    public void MergeWithin(double threshold) => _merger.Value.MergeWithin(threshold);

    public void Round(Action<string> warn)
    {
        // Kaldi overlooks the roots without statistics that come after the last root with statistics. It merges one
        // pair fewer for each of them, and so misses the multiple.
        int countedRoots =
            _followsKaldi ? Array.FindLastIndex(_leavesOf, leaves => leaves.Length > 0) + 1 : _growth.Roots;
        int target = RoundedLeaves;
        if (target >= countedRoots && target < Leaves)
            _merger.Value.MergeDownTo(target - _leavesOf.Take(countedRoots).Count(leaves => leaves.Length == 0));
        if (Leaves != target)
        {
            string reason = target < _growth.Roots
                ? $"each of the {_growth.Roots} roots keeps a leaf"
                : "some leaves have no statistics";
            warn($"the tree has {Leaves} leaves, which cannot be rounded down to a multiple of {Multiple}, " +
                $"since {reason}; it is valid as it is");
        }
    }

    public BuiltTree Finish()
    {
        // The clusters of a root take over its lowest leaf numbers; then the gaps are closed.
        int[] representative = [.. Enumerable.Range(0, _growth.Leaves)];
        foreach ((MergeGroup group, int[] leaves) in Groups.Zip(_leavesOf))
        {
            foreach ((int leaf, int cluster) in leaves.Zip(group.Assignments()))
                representative[leaf] = leaves[cluster];
        }

        int[] kept = [.. representative.Distinct().Order()];
        int[] pdfOf = [.. representative.Select(leaf => Array.BinarySearch(kept, leaf))];
        Debug.Assert(kept.Length == Leaves, "Each cluster, and each leaf without statistics, becomes one pdf.");
        double[] frames = new double[kept.Length];
        for (int leaf = 0; leaf < pdfOf.Length; leaf++)
            frames[pdfOf[leaf]] += _sums.FramesIn(leaf);
        double loss = Groups.Sum(group => group.TotalLoss);
        return new BuiltTree(_growth.ToTree(leaf => pdfOf[leaf]), _growth, pdfOf, frames, loss);
    }
}
