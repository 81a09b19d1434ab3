using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// A node's statistics pooled by the value of one key, and from those, by the yes side of each question. It is scratch
/// memory of one thread, reused for every node.
/// </summary>
internal sealed class ValueSums
{
    private const int None = -1;

    private readonly int _rowLength, _stride;
    private readonly List<int> _present = [];

    /// <summary>For each term of the plan, the row that holds its sums, or <see cref="None"/>.</summary>
    private readonly int[] _rowOf;

    /// <summary>For each row, the XOR of a random word for each of its values: equal words mean equal sets.</summary>
    private ulong[] _fingerprints = [];

    /// <summary>The rows of sums that the table's rows last located belong to.</summary>
    private int[] _located = [];

    /// <summary>The rows of the terms of one step.</summary>
    private int[] _parts = [];

    private ArraySegment<double> _memory = ArraySegment<double>.Empty;
    private int _rows;

    public ValueSums(QuestionPlan plan, int rowLength)
    {
        Plan = plan;
        _rowLength = rowLength;
        _stride = Lanes.VectorsFor(rowLength) * Lanes.Count;
        _rowOf = [.. Enumerable.Repeat(None, plan.Values + plan.Steps.Length)];
    }

    public QuestionPlan Plan { get; }

    /// <summary>The values that the node has.</summary>
    public IReadOnlyList<int> Present => _present;

    /// <summary>The fingerprint of all the node's values.</summary>
    public ulong Fingerprint { get; private set; }

    /// <summary>The sums of a value; empty if the node lacks it.</summary>
    public ReadOnlySpan<double> this[int value] => _rowOf[value] is not None and int row ? Row(row) : default;

    public void Clear()
    {
        foreach (int value in _present)
            _rowOf[value] = None;
        _present.Clear();
        _rows = 0;
        Fingerprint = 0;
    }

    /// <summary>Looks up the value of each of some rows of a table, for <see cref="SumsFor"/>.</summary>
    public void Locate(StatisticsTable statistics, ReadOnlySpan<int> rows)
    {
        if (_located.Length < rows.Length)
            _located = new int[2 * rows.Length];

        for (int i = 0, place = Plan.Key + 1; i < rows.Length; i++)
        {
            int value = statistics.ContextOf(rows[i])[place];
            _located[i] = _rowOf[value] is not None and int row ? row : AddValue(value);
        }
    }

    /// <summary>The sums that the i-th of the rows last located is to be added to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> SumsFor(int i) => Row(_located[i]);

    /// <summary>Puts <see cref="Present"/> in ascending order, and sums all values in that order.</summary>
    public void Total(Span<double> total)
    {
        _present.Sort();
        total.Clear();
        foreach (int value in _present)
            Rows.Add(total, this[value], total);
    }

    /// <summary>
    /// Sums the yes side of a step of the plan, whose earlier steps must have been summed. Empty if no value of the
    /// node answers yes.
    /// </summary>
    public ReadOnlySpan<double> SumStep(int step, out ulong fingerprint)
    {
        int[] terms = Plan.Steps[step].Terms;
        if (_parts.Length < terms.Length)
            _parts = new int[2 * terms.Length];

        // Every term is written, and only those that the node has are kept: a branch would often be mispredicted.
        int count = 0;
        foreach (int term in terms)
        {
            _parts[count] = _rowOf[term];
            count += _parts[count] == None ? 0 : 1;
        }

        // A question that has only one term here shares that term's row.
        int row = _rowOf[Plan.Values + step] = count switch
        {
            0 => None,
            1 => _parts[0],
            _ => SumRows(_parts.AsSpan(0, count)),
        };
        fingerprint = row == None ? 0 : _fingerprints[row];
        return row == None ? default : Row(row);
    }

    /// <summary>The sums of a step that has been summed and is not empty.</summary>
    public ReadOnlySpan<double> SumsOfStep(int step) => Row(_rowOf[Plan.Values + step]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Row(int row) => _memory.AsSpan(row * _stride, _rowLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector512<double>> PaddedRow(int row) => Lanes.Writable(_memory.AsSpan(row * _stride, _stride));

    /// <summary>Adds two or more rows, in order, into a new one.</summary>
    private int SumRows(ReadOnlySpan<int> parts)
    {
        int row = NewRow();
        ulong fingerprint = 0;
        foreach (int part in parts)
            fingerprint ^= _fingerprints[part];
        _fingerprints[row] = fingerprint;

        // Three rows are added in each pass while there are so many, which saves storing the sums in between.
        Span<Vector512<double>> sum = PaddedRow(row);
        ReadOnlySpan<Vector512<double>> sofar = PaddedRow(parts[0])[..sum.Length];
        for (parts = parts[1..]; parts.Length >= 3; parts = parts[3..], sofar = sum)
        {
            ReadOnlySpan<Vector512<double>> a = PaddedRow(parts[0])[..sum.Length];
            ReadOnlySpan<Vector512<double>> b = PaddedRow(parts[1])[..sum.Length];
            ReadOnlySpan<Vector512<double>> c = PaddedRow(parts[2])[..sum.Length];
            for (int i = 0; i < sum.Length; i++)
                sum[i] = sofar[i] + a[i] + b[i] + c[i];
        }

        for (; !parts.IsEmpty; parts = parts[1..], sofar = sum)
        {
            ReadOnlySpan<Vector512<double>> a = PaddedRow(parts[0])[..sum.Length];
            for (int i = 0; i < sum.Length; i++)
                sum[i] = sofar[i] + a[i];
        }

        return row;
    }

    private int AddValue(int value)
    {
        Debug.Assert(_rowOf[value] == None, "A value gets one row in a node.");
        int row = NewRow();
        _rowOf[value] = row;
        _present.Add(value);
        _fingerprints[row] = Hash(value);
        Fingerprint ^= _fingerprints[row];
        foreach (ref Vector512<double> sums in PaddedRow(row))
            sums = default;
        return row;
    }

    private int NewRow()
    {
        Debug.Assert(_rows < _rowOf.Length, "Each term of the plan needs at most one row.");
        if (_rows == _fingerprints.Length)
        {
            Array.Resize(ref _fingerprints, Math.Min(_rowOf.Length, Math.Max(8, 2 * _rows)));
            ArraySegment<double> larger = Rows.AllocateAligned(checked(_fingerprints.Length * _stride));
            _memory.CopyTo(larger);
            _memory = larger;
        }

        return _rows++;
    }

    /// <summary>The fingerprint of one value: the output function of SplitMix64.</summary>
    public static ulong Hash(int value)
    {
        ulong x = ((ulong)value + 1) * 0x9E3779B97F4A7C15;
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}
