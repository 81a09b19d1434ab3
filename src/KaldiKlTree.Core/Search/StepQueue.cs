using System.Numerics;
using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// Walks only those steps of a plan that a node reaches. Each term that the node has is offered to the steps that use
/// it, so a node with few values passes over most questions. It is scratch memory of one thread.
/// </summary>
internal sealed class StepQueue
{
    private readonly int[] _users, _firstUser;

    /// <summary>For each step, the place of its parts. It has room for all its terms, and fills from the end.</summary>
    private readonly (int Start, int End)[] _places;

    private readonly int[] _parts;

    /// <summary>A bit for each step that has a part and has not been taken.</summary>
    private readonly ulong[] _waiting;

    private int _word;

    public StepQueue(QuestionPlan plan)
    {
        (_users, _firstUser) = (plan.Users, plan.FirstUser);
        _parts = new int[_users.Length];
        _waiting = new ulong[(plan.Steps.Length + 63) / 64];
        _places = new (int, int)[plan.Steps.Length];
        for (int step = 0, end = 0; step < _places.Length; step++)
        {
            end += plan.Steps[step].Terms.Length;
            _places[step] = (end, end);
        }
    }

    /// <summary>
    /// Hands a number that stands for a term to all steps that use the term. If the values are offered in descending
    /// order, each step gets its parts in the order of its terms.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(int term, int part)
    {
        foreach (int step in _users.AsSpan(_firstUser[term].._firstUser[term + 1]))
        {
            _parts[--_places[step].Start] = part;
            _waiting[step >> 6] |= 1ul << step;
        }
    }

    /// <summary>
    /// Takes the first step that has been offered a part. A step comes after its terms, so it has all its parts if each
    /// step is offered as soon as it is taken. When none is left, the queue is ready for another node.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out int step, out ReadOnlySpan<int> parts)
    {
        for (; _word < _waiting.Length; _word++)
        {
            ulong bits = _waiting[_word];
            if (bits == 0)
                continue;

            _waiting[_word] = bits & (bits - 1);
            step = (_word << 6) + BitOperations.TrailingZeroCount(bits);
            ref (int Start, int End) place = ref _places[step];
            parts = _parts.AsSpan(place.Start, place.End - place.Start);
            place.Start = place.End;
            return true;
        }

        _word = step = 0;
        parts = default;
        return false;
    }
}
