using System.Runtime.InteropServices;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// A node's weights pooled by the terms of one key's plan. Frames are counted for every term at once, and weights are
/// added only for the terms that are asked for, in the order of <see cref="ValueSums"/>. It is scratch memory of one
/// thread, reused for every key and node.
/// </summary>
internal sealed class SparseValueSums(StatisticsTable statistics, NodeWeights weights, QuestionPlan[] plans)
{
    private const int None = -1;

    /// <summary>For each term of the plan, its part of the node, or <see cref="None"/> if that is empty.</summary>
    private readonly int[] _partOf =
        [.. Enumerable.Repeat(None, plans.Select(plan => plan.Values + plan.Steps.Length).DefaultIfEmpty().Max())];

    /// <summary>For each row of the table, the node's next row of the same value, or <see cref="None"/>.</summary>
    private readonly int[] _nextRow = new int[statistics.Count];

    private readonly List<Part> _parts = [];
    private readonly List<int> _present = [];
    private readonly Stack<int> _pending = [];
    private QuestionPlan? _plan;
    private ArraySegment<double> _memory = ArraySegment<double>.Empty;
    private int _used;

    /// <summary>The values that the node has, ascending.</summary>
    public IReadOnlyList<int> Present => _present;

    /// <summary>The fingerprint of all the node's values.</summary>
    public ulong Fingerprint { get; private set; }

    private QuestionPlan Plan => _plan ?? throw new InvalidOperationException("No key has been set.");

    /// <summary>Groups a node's rows by the value of a key.</summary>
    public void SetKey(QuestionPlan plan, ReadOnlySpan<int> rows)
    {
        foreach (int value in _present)
            _partOf[value] = None;
        if (_plan is not null)
            _partOf.AsSpan(_plan.Values, _plan.Steps.Length).Fill(None);
        _plan = plan;
        _present.Clear();
        _parts.Clear();
        _used = 0;
        Fingerprint = 0;
        foreach (int row in rows)
            AddRow(row, Context.ValueOf(statistics.ContextOf(row), plan.Key));
        _present.Sort();
    }

    /// <summary>Adds up all values in ascending order.</summary>
    public Amount Total(Span<double> total)
    {
        Amount amount = default;
        total.Clear();
        foreach (int value in _present)
        {
            amount += PartAt(_partOf[value]).Amount;
            Rows.Add(total, Sum(_partOf[value]), total);
        }

        return amount;
    }

    /// <summary>Counts the yes side of a step of the plan, whose earlier steps must have been counted.</summary>
    /// <returns>The fingerprint of its values.</returns>
    public ulong CountStep(int step)
    {
        var union = new Part { Step = step, FirstRow = None, Offset = None };
        int only = None, terms = 0;
        foreach (int term in Plan.Steps[step].Terms)
        {
            if (_partOf[term] == None)
                continue;
            only = _partOf[term];
            terms++;
            union.Amount += PartAt(only).Amount;
            union.Fingerprint ^= PartAt(only).Fingerprint;
        }

        // A question that has only one term here shares that term's part.
        _partOf[Plan.Values + step] = terms > 1 ? _parts.Count : only;
        if (terms > 1)
            _parts.Add(union);
        return union.Fingerprint;
    }

    /// <summary>The size of a counted step that some value answers yes to.</summary>
    public Amount AmountOf(int step) => PartAt(_partOf[Plan.Values + step]).Amount;

    /// <summary>The weights of a counted step that some value answers yes to. Valid until the next call.</summary>
    public ReadOnlySpan<double> SumStep(int step) => Sum(_partOf[Plan.Values + step]);

    private ref Part PartAt(int index) => ref CollectionsMarshal.AsSpan(_parts)[index];

    private Span<double> SumsOf(int part) => _memory.AsSpan(PartAt(part).Offset, weights.Length);

    private void AddRow(int row, int value)
    {
        if (_partOf[value] == None)
        {
            _partOf[value] = _parts.Count;
            ulong fingerprint = DivisionList.FingerprintOf(value);
            _parts.Add(new Part { Fingerprint = fingerprint, FirstRow = row, LastRow = row, Offset = None });
            _present.Add(value);
            Fingerprint ^= fingerprint;
        }

        ref Part part = ref PartAt(_partOf[value]);
        part.Amount += weights.AmountOf(row);
        _nextRow[part.LastRow] = row;
        _nextRow[row] = None;
        part.LastRow = row;
    }

    /// <summary>Sums a part, after those of its terms. Questions can nest deeper than the call stack.</summary>
    private Span<double> Sum(int wanted)
    {
        _pending.Push(wanted);
        while (_pending.TryPeek(out int index))
        {
            Part part = PartAt(index);
            if (part.Offset != None)
                _pending.Pop();
            else if (part.FirstRow != None)
                SumRows(index);
            else if (!PushUnsummedTerms(part.Step))
                SumTerms(index);
        }

        return SumsOf(wanted);
    }

    private bool PushUnsummedTerms(int step)
    {
        int before = _pending.Count;
        foreach (int term in Plan.Steps[step].Terms)
        {
            if (_partOf[term] is not None and int part && PartAt(part).Offset == None)
                _pending.Push(part);
        }

        return _pending.Count > before;
    }

    private void SumRows(int part)
    {
        Span<double> sums = Allocate(part);
        sums.Clear();
        for (int row = PartAt(part).FirstRow; row != None; row = _nextRow[row])
            weights.AddTo(row, sums);
    }

    private void SumTerms(int part)
    {
        Span<double> sums = Allocate(part), soFar = default;
        int terms = 0;
        foreach (int term in Plan.Steps[PartAt(part).Step].Terms)
        {
            if (_partOf[term] == None)
                continue;
            if (++terms > 1)
                Rows.Add(soFar, SumsOf(_partOf[term]), sums);
            soFar = terms > 1 ? sums : SumsOf(_partOf[term]);
        }
    }

    private Span<double> Allocate(int part)
    {
        int end = checked(_used + weights.Length);
        if (end > _memory.Count)
        {
            ArraySegment<double> larger = Rows.AllocateAligned(checked(2 * end));
            _memory.AsSpan(0, _used).CopyTo(larger);
            _memory = larger;
        }

        PartAt(part).Offset = _used;
        _used = end;
        return SumsOf(part);
    }

    /// <summary>The rows of one value, which form a list, or else the union of a step's terms.</summary>
    private struct Part
    {
        public Amount Amount;

        /// <summary>That of its values: see <see cref="DivisionList"/>.</summary>
        public ulong Fingerprint;

        public int FirstRow, LastRow, Step;

        /// <summary>Where its sums start in the memory, or <see cref="None"/> until they are needed.</summary>
        public int Offset;
    }
}
