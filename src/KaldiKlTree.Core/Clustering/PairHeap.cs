using System.Diagnostics;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// The heap in which Kaldi queues every pair of points. Pairs of equal loss leave it in an order that depends on where
/// each entered, so a pair is pushed with its position.
/// </summary>
internal interface IPairHeap
{
    /// <summary>How many pairs Kaldi's heap holds.</summary>
    long Count { get; }

    /// <summary>Pushes the pairs that are not given, until the heap has this many.</summary>
    void SkipTo(long count);

    void Push(int group, MergePair pair);

    /// <summary>Takes the pair of least loss. Returns false if none of those that were given is left.</summary>
    bool TryPop(out int group, out MergePair pair);

    void Clear();
}

/// <summary>A heap that is given every pair.</summary>
internal sealed class FullPairHeap(long capacity) : IPairHeap
{
    private readonly List<Entry> _entries = new((int)Math.Min(Array.MaxLength, capacity));

    public long Count => _entries.Count;

    public void SkipTo(long count) => Debug.Assert(count == Count, "No pair is left out.");

    public void Push(int group, MergePair pair)
    {
        _entries.Add(new Entry(pair.Loss, group, checked((ushort)pair.Later), (ushort)pair.Earlier));
        StdAlgorithms.PushHeap(CollectionsMarshal.AsSpan(_entries));
    }

    public bool TryPop(out int group, out MergePair pair)
    {
        (group, pair) = (default, default);
        if (_entries.Count == 0)
            return false;
        StdAlgorithms.PopHeap(CollectionsMarshal.AsSpan(_entries));
        Entry top = _entries[^1];
        _entries.RemoveAt(_entries.Count - 1);
        (group, pair) = (top.Group, new MergePair(top.Loss, top.Later, top.Earlier));
        return true;
    }

    public void Clear() => _entries.Clear();

    /// <summary>A pair in 16 bytes. The one with the lower loss is the greater, and so rises to the top.</summary>
    private readonly record struct Entry(double Loss, int Group, ushort Later, ushort Earlier) : IComparable<Entry>
    {
        public int CompareTo(Entry other) => Loss > other.Loss ? -1 : Loss < other.Loss ? 1 : 0;
    }
}

/// <summary>
/// A heap that is given only the pairs within some limit of loss, and yet pops them in the order of the full heap.
/// </summary>
/// <remarks>
/// Those pairs form the top of the full heap. Any of them rises past any other pair, and no other pair rises past one
/// of them, so their positions depend on the number of the others but not on their losses.
/// </remarks>
internal sealed class PartialPairHeap : IPairHeap
{
    private readonly Dictionary<long, (int Group, MergePair Pair)> _at = [];

    public long Count { get; private set; }

    public void SkipTo(long count)
    {
        Debug.Assert(count >= Count, "Pairs are pushed in the order of their positions.");
        Count = count;
    }

    public void Push(int group, MergePair pair) => SiftUp(Count++, (group, pair));

    public bool TryPop(out int group, out MergePair pair)
    {
        bool hasTop = _at.Remove(0, out (int Group, MergePair Pair) top);
        (group, pair) = top;
        if (!hasTop)
            return false;

        // As in std::pop_heap, the hole sinks to the bottom, to the right on a tie, and the last pair rises from there.
        bool hasLast = _at.Remove(--Count, out (int, MergePair) last);
        long hole = 0;
        while (BetterChildOf(hole) is long child)
        {
            _at.Remove(child, out (int, MergePair) entry);
            _at[hole] = entry;
            hole = child;
        }

        if (hasLast)
            SiftUp(hole, last);
        return true;
    }

    public void Clear()
    {
        _at.Clear();
        Count = 0;
    }

    private long? BetterChildOf(long position)
    {
        long left = 2 * position + 1, right = left + 1;
        if (!_at.ContainsKey(left))
            return _at.ContainsKey(right) ? right : null;
        return _at.TryGetValue(right, out var other) && other.Pair.Loss <= _at[left].Pair.Loss ? right : left;
    }

    private void SiftUp(long hole, (int Group, MergePair Pair) entry)
    {
        for (; hole > 0; hole = (hole - 1) / 2)
        {
            if (!_at.TryGetValue((hole - 1) / 2, out (int Group, MergePair Pair) parent))
                continue;
            if (parent.Pair.Loss <= entry.Pair.Loss)
                break;
            _at[hole] = parent;
        }

        _at[hole] = entry;
    }
}
