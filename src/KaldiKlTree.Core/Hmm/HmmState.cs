namespace KaldiKlTree.Core.Hmm;

/// <summary>An arc of a phone's HMM, to the state numbered <paramref name="To"/>.</summary>
internal readonly record struct Transition(int To, float Probability);

/// <summary>A state of a phone's HMM. Frames are emitted on the transitions that leave it.</summary>
/// <param name="ForwardPdfClass">The pdf class of transitions to other states, or <see cref="NoPdf"/>.</param>
/// <param name="SelfLoopPdfClass">The pdf class of the self-loop, which differs in chain topologies.</param>
/// <param name="Transitions">In the order of the file, which numbers the transition ids.</param>
internal sealed record HmmState(int ForwardPdfClass, int SelfLoopPdfClass, Transition[] Transitions)
{
    public const int NoPdf = -1;

    public bool Emits => ForwardPdfClass != NoPdf;

    /// <summary>The index of the transition to a state, or −1.</summary>
    public int IndexOfTransitionTo(int state)
    {
        for (int i = 0; i < Transitions.Length; i++)
        {
            if (Transitions[i].To == state)
                return i;
        }

        return -1;
    }

    /// <summary>Whether it has the same pdf classes, and transitions to the same states in the same order.</summary>
    public bool HasShapeOf(HmmState other) =>
        ForwardPdfClass == other.ForwardPdfClass
        && SelfLoopPdfClass == other.SelfLoopPdfClass
        && Transitions.Select(arc => arc.To).SequenceEqual(other.Transitions.Select(arc => arc.To));

    public bool Equals(HmmState? other) =>
        other is not null
        && (ForwardPdfClass, SelfLoopPdfClass) == (other.ForwardPdfClass, other.SelfLoopPdfClass)
        && Transitions.AsSpan().SequenceEqual(other.Transitions);

    public override int GetHashCode() => HashCode.Combine(ForwardPdfClass, SelfLoopPdfClass, Transitions.Length);
}
