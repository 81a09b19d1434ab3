using System.Diagnostics;
using System.Numerics;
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
    /// <summary>Negative, so that the sign bit of a row number tells whether there is a row.</summary>
    private const int None = -1;

    private readonly int _rowLength, _stride;

    /// <summary>The node's values come first. There is one more place than a key has values.</summary>
    private readonly int[] _present;

    /// <summary>For each value, the row that holds its sums, or <see cref="None"/>.</summary>
    private readonly int[] _rowOf;

    /// <summary>A bit for each value, all clear between two sorts.</summary>
    private readonly ulong[] _marks;

    private readonly StepQueue _steps;

    /// <summary>For each row, the fingerprint of its values: see <see cref="DivisionList"/>.</summary>
    private ulong[] _fingerprints = [];

    /// <summary>For each of the table's rows last located, where the sums of its value start.</summary>
    private int[] _located = [];

    private ArraySegment<double> _memory = ArraySegment<double>.Empty;
    private int _values, _rows;
    private ulong _fingerprintOfAll;
    private bool _isSorted;

    public ValueSums(QuestionPlan plan, int rowLength)
    {
        Plan = plan;
        _rowLength = rowLength;
        _stride = Lanes.VectorsFor(rowLength) * Lanes.Count;
        _present = new int[plan.Values + 1];
        _rowOf = [.. Enumerable.Repeat(None, plan.Values)];
        _marks = new ulong[(plan.Values + 63) / 64];
        _steps = new StepQueue(plan);
    }

    public QuestionPlan Plan { get; }

    /// <summary>The values that the node has.</summary>
    public ReadOnlySpan<int> Present => _present.AsSpan(0, _values);

    /// <summary>The sums of a value; empty if the node lacks it.</summary>
    public ReadOnlySpan<double> this[int value] => _rowOf[value] is not None and int row ? Row(row) : default;

    /// <summary>The sums that the table's rows last located are to be added to.</summary>
    public LocatedSums Located => new(_memory, _located);

    private int Terms => Plan.Values + Plan.Steps.Length;

    public void Clear()
    {
        foreach (int value in Present)
            _rowOf[value] = None;
        _values = 0;
        _rows = 0;
        _fingerprintOfAll = 0;
    }

    /// <summary>Finds the sums of each row's value, and starts sums of zero for the values that are new.</summary>
    public void Locate(StatisticsTable statistics, ReadOnlySpan<int> rows)
    {
        Debug.Assert(_rows == _values, "No step has been summed yet, so the i-th value has the i-th row.");
        if (_located.Length < rows.Length)
            _located = new int[2 * rows.Length];

        // Every value is written as if it were new, and counted only if it is: a branch would often be mispredicted.
        Span<int> located = _located.AsSpan(0, rows.Length), rowOf = _rowOf, present = _present;
        int values = _values, place = Plan.Key + 1, stride = _stride;
        for (int i = 0; i < located.Length; i++)
        {
            int value = statistics.ContextOf(rows[i])[place];
            int isNew = rowOf[value] >>> 31;
            int row = rowOf[value] += -isNew & (values - None);
            present[values] = value;
            values += isNew;
            located[i] = row * stride;
        }

        StartValues(values);
    }

    /// <summary>Puts <see cref="Present"/> in ascending order, and sums all values in that order.</summary>
    public void Total(Span<double> total)
    {
        SortValues();
        total.Clear();
        foreach (int value in Present)
            Rows.Add(total, this[value], total);
    }

    /// <summary>Sums the yes side of every question that some of the node's values answer with yes.</summary>
    /// <param name="divisions">Cleared, and then given each such question, with the row of its sums.</param>
    public void SumQuestions(DivisionList divisions)
    {
        divisions.Start(_fingerprintOfAll);
        StepQueue steps = _steps;
        SortValues();
        for (int i = _values - 1; i >= 0; i--)
            steps.Offer(_present[i], _rowOf[_present[i]]);
        while (steps.TryTake(out int step, out ReadOnlySpan<int> parts))
        {
            // A question that has only one term here shares that term's row.
            int row = parts.Length == 1 ? parts[0] : SumRows(parts);
            steps.Offer(Plan.Values + step, row);
            divisions.Add(_fingerprints[row], Plan.Steps[step].Question, row);
        }
    }

    /// <summary>The sums in a row that <see cref="SumQuestions"/> has named.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> SumsIn(int row) => Row(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Row(int row) => _memory.AsSpan(row * _stride, _rowLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector512<double>> PaddedRow(int row) => Lanes.Writable(_memory.AsSpan(row * _stride, _stride));

    /// <summary>Adds two or more rows, in order, into a new one.</summary>
    private int SumRows(ReadOnlySpan<int> parts)
    {
        int row = AddRows(1);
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

    /// <summary>Gives a row of zeros to each of the first values that has none yet.</summary>
    private void StartValues(int values)
    {
        int first = AddRows(values - _values);
        _memory.AsSpan(first * _stride, (values - first) * _stride).Clear();
        for (int row = first; row < values; row++)
        {
            _fingerprints[row] = DivisionList.FingerprintOf(_present[row]);
            _fingerprintOfAll ^= _fingerprints[row];
        }

        _values = values;
        _isSorted = false;
    }

    private void SortValues()
    {
        if (_isSorted)
            return;

        // Unless the node has very few of all values, it is quicker to mark them and pick them out in order.
        _isSorted = true;
        if (_marks.Length > 4 * _values)
        {
            _present.AsSpan(0, _values).Sort();
            return;
        }

        foreach (int value in Present)
            _marks[value >> 6] |= 1ul << value;
        for (int word = 0, count = 0; word < _marks.Length; _marks[word++] = 0)
        {
            for (ulong bits = _marks[word]; bits != 0; bits &= bits - 1)
                _present[count++] = (word << 6) + BitOperations.TrailingZeroCount(bits);
        }
    }

    /// <summary>Returns the first of the new rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddRows(int count)
    {
        _rows += count;
        if (_rows > _fingerprints.Length)
            Enlarge();
        return _rows - count;
    }

    private void Enlarge()
    {
        Debug.Assert(_rows <= Terms, "Each term of the plan needs at most one row.");
        Array.Resize(ref _fingerprints, Math.Min(Terms, Math.Max(_rows, 2 * _fingerprints.Length)));
        ArraySegment<double> larger = Rows.AllocateAligned(checked(_fingerprints.Length * _stride));
        _memory.CopyTo(larger);
        _memory = larger;
    }
}
