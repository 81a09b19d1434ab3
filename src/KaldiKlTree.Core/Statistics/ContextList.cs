using System.Runtime.InteropServices;

namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// Contexts end to end. The list widens when a longer context comes, as Kaldi's files state no width.
/// </summary>
internal sealed class ContextList(int width)
{
    private List<int> _values = [];

    /// <summary>Phones in a context.</summary>
    public int Width { get; private set; } = width;

    public int Count { get; private set; }

    public ReadOnlySpan<int> this[int index] =>
        CollectionsMarshal.AsSpan(_values).Slice(index * (Width + 1), Width + 1);

    public void Add(ReadOnlySpan<int> context)
    {
        if (context.Length > Width + 1)
            Widen(context.Length - 1);
        Append(_values, context, Width);
        Count++;
    }

    public void Clear()
    {
        _values.Clear();
        Count = 0;
    }

    public int[] ToArray() => [.. _values];

    /// <summary>The contexts at the given indices, end to end.</summary>
    public int[] Gather(ReadOnlySpan<int> indices)
    {
        int[] values = new int[indices.Length * (Width + 1)];
        for (int i = 0; i < indices.Length; i++)
            this[indices[i]].CopyTo(values.AsSpan(i * (Width + 1)));
        return values;
    }

    private static void Append(List<int> values, ReadOnlySpan<int> context, int width)
    {
        values.AddRange(context);
        for (int length = context.Length; length <= width; length++)
            values.Add(Context.Absent);
    }

    private void Widen(int width)
    {
        var wider = new List<int>();
        for (int index = 0; index < Count; index++)
            Append(wider, this[index], width);
        _values = wider;
        Width = width;
    }
}
