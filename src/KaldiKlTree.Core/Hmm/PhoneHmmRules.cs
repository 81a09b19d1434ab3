namespace KaldiKlTree.Core.Hmm;

/// <summary>What the states of a phone must satisfy for Kaldi's graphs and alignments to work.</summary>
internal static class PhoneHmmRules
{
    /// <exception cref="KlTreeException">The first rule that is broken.</exception>
    public static void Check(HmmState[] states)
    {
        if (states.Length is < 2 or > PhoneHmm.MaxStates)
        {
            throw new KlTreeException(
                $"expected 2 to {PhoneHmm.MaxStates} states, the final one included, found {states.Length}");
        }

        int final = states.Length - 1;
        if (states[final].Emits || states[final].Transitions.Length > 0)
        {
            throw new KlTreeException(
                $"the last state, {final}, has a pdf class or a transition; end with a state that has neither");
        }

        for (int state = 0; state < final; state++)
        {
            if (FaultOf(states[state], state, final) is { } fault)
                throw new KlTreeException($"state {state} {fault}");
        }

        HashSet<int> entered = [0, .. states.SelectMany(state => state.Transitions).Select(arc => arc.To)];
        if (entered.Count < states.Length)
            throw new KlTreeException($"no transition leads to state {FirstMissing(entered)}");

        HashSet<int> classes =
            [.. states.Where(s => s.Emits).SelectMany(s => new[] { s.ForwardPdfClass, s.SelfLoopPdfClass })];
        if (classes.Count == 0 || FirstMissing(classes) < classes.Count)
        {
            throw new KlTreeException(
                $"no state has pdf class {FirstMissing(classes)}; number the pdf classes from 0, without gaps");
        }
    }

    private static string? FaultOf(HmmState state, int number, int final)
    {
        if (state.Emits && (uint)(state.ForwardPdfClass | state.SelfLoopPdfClass) >= Limits.PdfClass)
        {
            int found = (uint)state.ForwardPdfClass < Limits.PdfClass ? state.SelfLoopPdfClass : state.ForwardPdfClass;
            return $"has pdf class {found}; expected 0 to {Limits.PdfClass - 1}";
        }

        if (state.Transitions.Length == 0)
            return "has no transition, though it is not the last state";

        var targets = new HashSet<int>();
        foreach ((int to, float probability) in state.Transitions)
        {
            if (to < 0 || to > final)
                return $"has a transition to state {to}; expected a state from 0 to {final}";
            if (!targets.Add(to))
                return $"has two transitions to state {to}";
            if (!(probability > 0 && float.IsFinite(probability)))
                return $"goes to state {to} with probability {probability}; expected more than 0, or no transition";
            if (!state.Emits && to == number)
                return "has a self-loop but no pdf class";
            if (!state.Emits && to == final)
                return "leads to the final state but has no pdf class, so alignments could not show the phone's end";
        }

        return null;
    }

    private static int FirstMissing(HashSet<int> values) =>
        Enumerable.Range(0, values.Count + 1).First(value => !values.Contains(value));
}
