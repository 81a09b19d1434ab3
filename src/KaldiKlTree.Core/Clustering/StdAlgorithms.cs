using System.Diagnostics;

namespace KaldiKlTree.Core.Clustering;

/// <summary>
/// Heap and selection algorithms that leave elements in the same order as GCC's C++ library. The standard does not fix
/// that order, but Kaldi's results depend on it wherever losses tie, which in float32 they often do.
/// </summary>
internal static class StdAlgorithms
{
    /// <summary><c>std::push_heap</c>: the last element joins the heap before it, whose greatest is first.</summary>
    public static void PushHeap<T>(Span<T> heap)
        where T : IComparable<T> => SiftUp(heap, heap.Length - 1, 0, heap[^1]);

    /// <summary><c>std::pop_heap</c>: the greatest element moves to the end, behind the remaining heap.</summary>
    public static void PopHeap<T>(Span<T> heap)
        where T : IComparable<T> => Exchange(heap[..^1], ref heap[^1]);

    /// <summary><c>std::nth_element</c>: introselect with a median of three, and a sort of the last three.</summary>
    public static void NthElement<T>(Span<T> items, int n)
        where T : IComparable<T>
    {
        for (int depthLimit = 2 * int.Log2(items.Length); items.Length > 3; depthLimit--)
        {
            if (depthLimit == 0)
            {
                SelectByHeap(items, n);
                return;
            }

            int cut = Partition(items);
            if (cut <= n)
            {
                items = items[cut..];
                n -= cut;
            }
            else
            {
                items = items[..cut];
            }
        }

        items.Sort();
    }

    private static int Partition<T>(Span<T> items)
        where T : IComparable<T>
    {
        Debug.Assert(items.Length > 3, "The three pivot candidates are distinct elements after the first.");
        int a = 1, b = items.Length / 2, c = items.Length - 1;
        int median = Less(items[a], items[b])
            ? Less(items[b], items[c]) ? b : Less(items[a], items[c]) ? c : a
            : Less(items[a], items[c]) ? a : Less(items[b], items[c]) ? c : b;
        (items[0], items[median]) = (items[median], items[0]);

        for (int low = 1, high = items.Length - 1; ; low++, high--)
        {
            while (Less(items[low], items[0]))
                low++;
            while (Less(items[0], items[high]))
                high--;
            if (low >= high)
                return low;
            (items[low], items[high]) = (items[high], items[low]);
        }
    }

    private static void SelectByHeap<T>(Span<T> items, int n)
        where T : IComparable<T>
    {
        Span<T> heap = items[..(n + 1)];
        for (int parent = heap.Length / 2 - 1; parent >= 0; parent--)
            SiftDown(heap, parent, heap[parent]);
        foreach (ref T item in items[(n + 1)..])
        {
            if (Less(item, heap[0]))
                Exchange(heap, ref item);
        }

        (items[0], items[n]) = (items[n], items[0]);
    }

    /// <summary>Trades an element outside the heap for the heap's greatest.</summary>
    private static void Exchange<T>(Span<T> heap, ref T outside)
        where T : IComparable<T>
    {
        if (heap.IsEmpty)
            return;
        T value = outside;
        outside = heap[0];
        SiftDown(heap, 0, value);
    }

    /// <summary>
    /// Moves the empty slot at <paramref name="top"/> down to a leaf, taking the right child on a tie, and then sifts
    /// the value up from there.
    /// </summary>
    private static void SiftDown<T>(Span<T> heap, int top, T value)
        where T : IComparable<T>
    {
        int hole = top;
        for (int child = 2 * hole + 1; child < heap.Length; hole = child, child = 2 * hole + 1)
        {
            if (child + 1 < heap.Length && !Less(heap[child + 1], heap[child]))
                child++;
            heap[hole] = heap[child];
        }

        SiftUp(heap, hole, top, value);
    }

    private static void SiftUp<T>(Span<T> heap, int hole, int top, T value)
        where T : IComparable<T>
    {
        for (; hole > top && Less(heap[(hole - 1) / 2], value); hole = (hole - 1) / 2)
            heap[hole] = heap[(hole - 1) / 2];
        heap[hole] = value;
    }

    private static bool Less<T>(T a, T b)
        where T : IComparable<T> => a.CompareTo(b) < 0;
}
