namespace KaldiKlTree.Core.Hmm;

/// <summary>Draws paths of a given length through phones' HMMs. Not thread-safe.</summary>
internal sealed class RandomPaths(TiedHmms hmms, int seed)
{
    private readonly GlibcRandom _random = new(seed);
    private readonly List<HmmStep> _choices = [];

    /// <summary>At <c>n · states + s</c>: whether the final state can be reached from s in exactly n frames.</summary>
    private bool[] _canEnd = [];

    /// <summary>
    /// Fills <paramref name="ids"/>, self-loops first, choosing uniformly among the steps from which the final state
    /// can be reached in exactly the remaining frames.
    /// </summary>
    /// <returns>False if the HMM has no path of that length.</returns>
    public bool TryDraw(ReadOnlySpan<int> window, Span<int> ids)
    {
        PhoneHmm hmm = hmms.Model.Topology[window[hmms.Tree.Window.CentralPosition]];
        int states = hmm.States.Count;
        if ((long)(ids.Length + 1) * states > Array.MaxLength)
            return false;
        ComputeReachability(hmm, ids.Length);

        _choices.Clear();
        foreach (int entry in hmm.EntryStates)
            AddIfFeasible(new HmmStep(entry, 0), ids.Length);
        if (_choices.Count == 0)
            return false;

        int from = Choose().To, state = hmms.StateOf(window, from);
        for (int frame = 0; frame < ids.Length; frame++)
        {
            _choices.Clear();
            foreach (HmmStep step in hmm.StepsFrom(from))
                AddIfFeasible(step, ids.Length - frame - 1);
            (int to, int index) = Choose();
            ids[frame] = hmms.Model.TransitionId(state, index);
            if (to != from && to != hmm.FinalState)
            {
                from = to;
                state = hmms.StateOf(window, to);
            }
        }

        return true;

        void AddIfFeasible(HmmStep step, int framesLeft)
        {
            if (_canEnd[framesLeft * states + step.To])
                _choices.Add(step);
        }
    }

    private HmmStep Choose() => _choices[_choices.Count == 1 ? 0 : _random.Next() % _choices.Count];

    private void ComputeReachability(PhoneHmm hmm, int frames)
    {
        int states = hmm.States.Count, size = (frames + 1) * states;
        if (_canEnd.Length < size)
            _canEnd = new bool[size];
        Array.Clear(_canEnd, 0, size);
        _canEnd[hmm.FinalState] = true;
        for (int row = states; row < size; row += states)
        {
            for (int state = 0; state < hmm.FinalState; state++)
            {
                foreach (HmmStep step in hmm.StepsFrom(state))
                    _canEnd[row + state] |= _canEnd[row - states + step.To];
            }
        }
    }
}
