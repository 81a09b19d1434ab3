using System.Diagnostics;
using System.Runtime.CompilerServices;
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

    /// <summary>Adds rows of a table to the sums of their values.</summary>
    /// <param name="statistics">The table.</param>
    /// <param name="rows">The rows to add.</param>
    /// <param name="upcoming">Rows that will be added next, to be fetched meanwhile.</param>
    public void Add(StatisticsTable statistics, ReadOnlySpan<int> rows, ReadOnlySpan<int> upcoming)
    {
        Span<int> targets = stackalloc int[rows.Length];
        for (int i = 0, place = Plan.Key + 1; i < rows.Length; i++)
        {
            int value = statistics.ContextOf(rows[i])[place];
            targets[i] = _rowOf[value] is not None and int row ? row : AddValue(value);
        }

        if (statistics.DenseRows is { } dense)
            AddDense(dense, rows, targets, upcoming);
        else
            AddSparse(statistics, rows, targets);
    }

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
        // A question that has only one term here shares that term's row.
        int row = None, terms = 0;
        fingerprint = 0;
        foreach (int term in Plan.Steps[step].Terms)
        {
            int part = _rowOf[term];
            if (part == None)
                continue;
            fingerprint ^= _fingerprints[part];
            int sum = ++terms switch { 1 => part, 2 => NewRow(), _ => row };
            if (terms > 1)
                Rows.Add(PaddedRow(row), PaddedRow(part), PaddedRow(sum));
            row = sum;
        }

        _rowOf[Plan.Values + step] = row;
        if (row == None)
            return default;
        _fingerprints[row] = fingerprint;
        return Row(row);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Row(int row) => _memory.AsSpan(row * _stride, _rowLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> PaddedRow(int row) => _memory.AsSpan(row * _stride, _stride);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddDense(
        RowStore source, ReadOnlySpan<int> rows, ReadOnlySpan<int> targets, ReadOnlySpan<int> upcoming)
    {
        Span<double> memory = _memory;
        for (int i = 0; i < rows.Length; i++)
        {
            if (i < upcoming.Length)
                Rows.Prefetch(source[upcoming[i]]);
            ReadOnlySpan<double> row = source[rows[i]];
            Span<double> sums = memory.Slice(targets[i] * _stride, row.Length);
            Rows.Add(sums, row, sums);
        }
    }

    private void AddSparse(StatisticsTable source, ReadOnlySpan<int> rows, ReadOnlySpan<int> targets)
    {
        for (int i = 0; i < rows.Length; i++)
            source.AddTo(rows[i], Row(targets[i]));
    }

    private int AddValue(int value)
    {
        Debug.Assert(_rowOf[value] == None, "A value gets one row in a node.");
        int row = NewRow();
        _rowOf[value] = row;
        _present.Add(value);
        _fingerprints[row] = Hash(value);
        Fingerprint ^= _fingerprints[row];
        PaddedRow(row).Clear();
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

    /// <summary>The output function of SplitMix64.</summary>
    private static ulong Hash(int value)
    {
        ulong x = ((ulong)value + 1) * 0x9E3779B97F4A7C15;
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}
