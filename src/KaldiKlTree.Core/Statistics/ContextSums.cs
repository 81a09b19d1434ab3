using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Statistics;

/// <summary>
/// The sums of one context, in reusable buffers: a record being read or written, or a sparse row that is still growing.
/// Sparse sums stand for <see cref="Classes"/>, and dense ones for all classes.
/// </summary>
internal sealed class ContextSums(StatisticsLayout layout)
{
    private int[] _classes = [];
    private double[] _first = [];
    private double[] _second = [];
    private int _capacity;

    /// <summary>How many classes, or feature dimensions, have sums.</summary>
    public int Length { get; private set; }

    public double Frames { get; set; }

    /// <summary>Ascending; empty if the sums are dense.</summary>
    public Span<int> Classes => UsedPart(_classes);

    /// <summary>Empty if the layout lacks this moment.</summary>
    public Span<double> First => UsedPart(_first);

    /// <summary>Empty if the layout lacks this moment.</summary>
    public Span<double> Second => _second.Length == 0 ? [] : _second.AsSpan(0, layout.SecondLength(Length));

    /// <summary>Sets <see cref="Length"/>. The values so far stay, and any further ones are undefined.</summary>
    public void Resize(int length)
    {
        Length = length;
        if (length <= _capacity)
            return;

        _capacity = layout.IsSparse ? length + (length / 4) : length;
        Array.Resize(ref _classes, layout.IsSparse ? _capacity : 0);
        Array.Resize(ref _first, layout.Moments.HasFlag(Moments.First) ? _capacity : 0);
        Array.Resize(ref _second, layout.Moments.HasFlag(Moments.Second) ? layout.SecondLength(_capacity) : 0);
    }

    public void Clear()
    {
        Resize(layout.IsSparse ? 0 : layout.Dimension);
        First.Clear();
        Second.Clear();
        Frames = 0;
    }

    /// <summary>Takes those of the other's moments that this layout holds.</summary>
    public void CopyFrom(SumsView other)
    {
        Resize(other.Length);
        other.Classes.CopyTo(Classes);
        other.First[..First.Length].CopyTo(First);
        other.Second[..Second.Length].CopyTo(Second);
        Frames = other.Frames;
    }

    public void Add(SumsView other)
    {
        Frames += other.Frames;
        if (layout.IsSparse)
        {
            InsertMissing(other.Classes);
            Scatter(other);
            return;
        }

        Rows.Add(First, other.First, First);
        Rows.Add(Second, other.Second, Second);
    }

    public SumsView View() => new(Frames, Classes, First, Second);

    /// <summary>
    /// The first index, from <paramref name="from"/> on, whose class is at least <paramref name="sought"/>.
    /// </summary>
    private static int LowerBound(ReadOnlySpan<int> classes, int from, int sought) =>
        classes[from..].IndexOfAnyInRange(sought, int.MaxValue) is >= 0 and int offset ? from + offset : classes.Length;

    private Span<T> UsedPart<T>(T[] buffer) => buffer.Length == 0 ? [] : buffer.AsSpan(0, Length);

    /// <summary>
    /// Inserts zero sums for the classes that are not present yet, working from the end so that each sum moves only
    /// once.
    /// </summary>
    private void InsertMissing(ReadOnlySpan<int> classes)
    {
        int missing = 0, index = 0, end = Length;
        foreach (int wanted in classes)
        {
            index = LowerBound(Classes, index, wanted);
            missing += index < end && _classes[index] == wanted ? 0 : 1;
        }

        Resize(end + missing);
        for (int i = classes.Length - 1; missing > 0; i--)
        {
            int start = Classes[..end].LastIndexOfAnyInRange(0, classes[i]) + 1;
            bool isNew = start == 0 || _classes[start - 1] != classes[i];
            Shift(Classes, classes[i]);
            Shift(First, 0);
            Shift(Second, 0);
            end = start;
            missing = isNew ? missing - 1 : missing;

            void Shift<T>(Span<T> values, T inserted)
            {
                if (values.IsEmpty)
                    return;
                values[start..end].CopyTo(values[(start + missing)..]);
                if (isNew)
                    values[start + missing - 1] = inserted;
            }
        }
    }

    private void Scatter(SumsView other)
    {
        for (int i = 0, index = 0; i < other.Length; i++)
        {
            index = LowerBound(Classes, index, other.Classes[i]);
            if (_first.Length > 0)
                _first[index] += other.First[i];
            if (_second.Length > 0)
                _second[index] += other.Second[i];
        }
    }
}
