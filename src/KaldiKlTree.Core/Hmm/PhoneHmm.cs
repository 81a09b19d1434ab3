namespace KaldiKlTree.Core.Hmm;

/// <summary>A move from one emitting state to the next, or to the final state.</summary>
/// <param name="To">The state reached, perhaps by way of states that emit nothing.</param>
/// <param name="TransitionIndex">The transition by which the move starts.</param>
internal readonly record struct HmmStep(int To, int TransitionIndex);

/// <summary>A stay of one or more frames in an emitting state.</summary>
internal readonly record struct StateVisit(int State, int Frames);

/// <summary>The HMM of a phone: an entry of a topology. It starts in state 0 and ends in the last state.</summary>
internal sealed class PhoneHmm
{
    public const int MaxStates = Limits.PdfClass;

    private readonly HmmState[] _states;
    private readonly HmmStep[][] _steps;

    /// <exception cref="KlTreeException">The states do not form an HMM that Kaldi accepts.</exception>
    public PhoneHmm(IEnumerable<HmmState> states)
    {
        _states = [.. states];
        PhoneHmmRules.Check(_states);
        PdfClassCount = _states.Max(state => Math.Max(state.ForwardPdfClass, state.SelfLoopPdfClass)) + 1;
        EntryStates = [.. SkipNonEmitting(0)];
        _steps = [.. _states.Select(StepsOf)];
        MinLength = ShortestPath();
    }

    public IReadOnlyList<HmmState> States => _states;

    public int FinalState => _states.Length - 1;

    public int PdfClassCount { get; }

    /// <summary>The fewest frames that the phone can last.</summary>
    public int MinLength { get; }

    /// <summary>The states that can emit the first frame: state 0, unless that emits nothing.</summary>
    public int[] EntryStates { get; }

    /// <summary>0, or 1 if state 0 emits nothing and only chooses where to enter.</summary>
    public int FirstEmittingState => Array.FindIndex(_states, state => state.Emits);

    /// <summary>
    /// The usual HMM: each state has a pdf class of its own, a self-loop and a transition to the next.
    /// </summary>
    public static PhoneHmm LeftToRight(int emittingStates, float selfLoopProbability = 0.75f) => new(
    [
        .. Enumerable.Range(0, emittingStates).Select(
            s => new HmmState(s, s, [new(s, selfLoopProbability), new(s + 1, 1 - selfLoopProbability)])),
        new HmmState(HmmState.NoPdf, HmmState.NoPdf, []),
    ]);

    /// <summary>The moves out of an emitting state, its self-loop among them.</summary>
    public ReadOnlySpan<HmmStep> StepsFrom(int state) => _steps[state];

    public bool HasSelfLoop(int state) => _states[state].IndexOfTransitionTo(state) >= 0;

    /// <summary>Whether states, pdf classes and transitions are all equal, whatever their probabilities.</summary>
    public bool HasShapeOf(PhoneHmm other) =>
        _states.Length == other._states.Length
        && _states.Zip(other._states).All(pair => pair.First.HasShapeOf(pair.Second));

    /// <summary>
    /// Finds the longest left-to-right path through the states that fits the frames, and spreads the frames evenly over
    /// it.
    /// </summary>
    /// <returns>Null if no such path has that many frames.</returns>
    public StateVisit[]? SpreadEvenly(int frames)
    {
        // paths[s] holds one path to s for each length, with and without a self-loop on the way.
        Dictionary<(int Length, bool Loops), int[]>[] paths =
            [.. _states.Select(_ => new Dictionary<(int, bool), int[]>())];
        foreach (int entry in EntryStates)
            paths[entry][(0, false)] = [];
        for (int state = 0; state < FinalState; state++)
        {
            foreach (((int length, bool loops), int[] path) in paths[state])
            {
                foreach (HmmStep step in _steps[state].Where(step => step.To > state && length < frames))
                    paths[step.To].TryAdd((length + 1, loops || HasSelfLoop(state)), [.. path, state]);
            }
        }

        int[]? best = paths[FinalState].Where(path => path.Key.Loops || path.Key.Length == frames)
            .Select(path => path.Value).MaxBy(path => path.Length);
        if (best is null)
            return null;

        var visits = new StateVisit[best.Length];
        int spare = frames - best.Length, looping = best.Count(HasSelfLoop);
        for (int i = 0; i < best.Length; i++)
        {
            int share = HasSelfLoop(best[i]) ? spare / looping-- : 0;
            spare -= share;
            visits[i] = new StateVisit(best[i], 1 + share);
        }

        return visits;
    }

    private HmmStep[] StepsOf(HmmState state) => state.Emits
        ? [.. state.Transitions.SelectMany((arc, i) => SkipNonEmitting(arc.To).Select(to => new HmmStep(to, i)))]
        : [];

    /// <summary>The emitting or final states that a path can be in after entering a state and before a frame.</summary>
    private IEnumerable<int> SkipNonEmitting(int start)
    {
        var seen = new HashSet<int> { start };
        var pending = new Queue<int>([start]);
        while (pending.TryDequeue(out int state))
        {
            if (_states[state].Emits || state == FinalState)
            {
                yield return state;
                continue;
            }

            foreach (Transition arc in _states[state].Transitions.Where(arc => seen.Add(arc.To)))
                pending.Enqueue(arc.To);
        }
    }

    private int ShortestPath()
    {
        var seen = new HashSet<int>(EntryStates);
        int[] frontier = EntryStates;
        for (int frames = 1; frontier.Length > 0; frames++)
        {
            frontier = [.. frontier.SelectMany(state => _steps[state]).Select(step => step.To).Where(seen.Add)];
            if (seen.Contains(FinalState))
                return frames;
        }

        throw new KlTreeException($"no path leads from state 0 to the final state {FinalState}");
    }
}
