using System.Numerics;
using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Search;

/// <summary>One way to divide a node's values.</summary>
/// <param name="Side">The search's own number for the yes side listed first, which is the one to score.</param>
/// <param name="Question">The first question that divides them so.</param>
/// <param name="Yes">The search's own number for that question's yes side.</param>
internal readonly record struct Division(int Side, int Question, int Yes);

/// <summary>
/// The distinct ways in which the questions of a key divide a node. Sets of values are told apart by fingerprints: the
/// XOR of a random word for each value. It is scratch memory of one thread.
/// </summary>
internal sealed class DivisionList
{
    private readonly Division[] _divisions;

    /// <summary>An open-addressed hash table, at most a quarter full. A fingerprint of 0 marks a free slot.</summary>
    private readonly (ulong Fingerprint, int Index)[] _slots;

    private readonly int[] _slotOf;
    private ulong _allValues;
    private int _count;

    /// <param name="plans">The keys that it will be used for.</param>
    public DivisionList(QuestionPlan[] plans)
    {
        int capacity = plans.Select(plan => plan.Steps.Length).Append(1).Max();
        _divisions = new Division[capacity];
        _slotOf = new int[capacity];
        _slots = new (ulong, int)[BitOperations.RoundUpToPowerOf2(4 * (uint)capacity)];
    }

    public ReadOnlySpan<Division> Divisions => _divisions.AsSpan(0, _count);

    /// <summary>The fingerprint of one value: the output function of SplitMix64.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong FingerprintOf(int value)
    {
        ulong x = ((ulong)value + 1) * 0x9E3779B97F4A7C15;
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }

    /// <summary>Empties the list, for a node whose values have this fingerprint.</summary>
    public void Start(ulong allValues)
    {
        foreach (int slot in _slotOf.AsSpan(0, _count))
            _slots[slot].Fingerprint = 0;
        _allValues = allValues;
        _count = 0;
    }

    /// <summary>Lists a question, unless it leaves a side empty or an earlier one divides the values alike.</summary>
    /// <param name="yesValues">The fingerprint of the node's values that answer yes.</param>
    /// <param name="question">The question's index.</param>
    /// <param name="yes">See <see cref="Division.Yes"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong yesValues, int question, int yes)
    {
        // The smaller of the two sides' fingerprints is the same when yes and no are swapped.
        ulong fingerprint = Math.Min(yesValues, yesValues ^ _allValues);
        if (fingerprint == 0)
            return;

        int mask = _slots.Length - 1, slot = (int)(fingerprint >> 32) & mask;
        while (_slots[slot].Fingerprint != 0 && _slots[slot].Fingerprint != fingerprint)
            slot = (slot + 1) & mask;

        ref (ulong Fingerprint, int Index) entry = ref _slots[slot];
        if (entry.Fingerprint == 0)
        {
            entry = (fingerprint, _count);
            _slotOf[_count] = slot;
            _divisions[_count++] = new Division(yes, question, yes);
        }
        else if (question < _divisions[entry.Index].Question)
        {
            _divisions[entry.Index] = _divisions[entry.Index] with { Question = question, Yes = yes };
        }
    }
}
