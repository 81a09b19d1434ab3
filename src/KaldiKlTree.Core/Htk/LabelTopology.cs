using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Makes a topology that allows every path in some labels, for corpora that come without their models.
/// </summary>
internal static class LabelTopology
{
    /// <summary>Stands for the exit state until the number of states is known.</summary>
    private const int Exit = -1;

    /// <summary>
    /// A phone has the states that its labels name, and probabilities from the count of each step. One whose labels
    /// name no states has the usual number, and may end early if some of its labels are too short for them.
    /// </summary>
    /// <param name="transcriptions">The labels.</param>
    /// <param name="names">The phones.</param>
    /// <param name="period">The frame period in 100 ns.</param>
    /// <param name="usualStates">The number of emitting states where the labels show none.</param>
    /// <exception cref="KlTreeException">The labels do not fit the phones, or Kaldi cannot express them.</exception>
    public static Topology Of(IEnumerable<Transcription> transcriptions, PhoneTable names, int period, int usualStates)
    {
        var grid = new FrameGrid(period);
        var parser = new LabelParser(HtkPhoneSet.LeftToRight(names, usualStates), names, grid);
        Dictionary<int, Dictionary<(int From, int To), long>> steps = names.Phones.ToDictionary(
            phone => phone, _ => new Dictionary<(int From, int To), long>());
        Dictionary<int, int> stateCounts = [];
        foreach (Transcription transcription in transcriptions.Select(grid.InHtkUnits))
        {
            foreach (LabelledPhone phone in parser.Parse(transcription).Where(phone => phone.Visits is not []))
            {
                StateVisit[] path = PathOf(phone, usualStates, transcription);
                bool hasStates = phone.Visits[0].State != LabelledPhone.WholePhone;
                int states = hasStates ? path.Max(visit => visit.State) + 1 : usualStates;
                stateCounts[phone.Id] = Math.Max(states, stateCounts.GetValueOrDefault(phone.Id));
                Count(path, steps[phone.Id]);
            }
        }

        return new Topology(
            from phone in names.Phones
            select new TopologyEntry([phone], HmmOf(steps[phone], stateCounts.GetValueOrDefault(phone, usualStates))));
    }

    private static StateVisit[] PathOf(LabelledPhone phone, int usualStates, Transcription transcription)
    {
        if (phone.Visits is [(LabelledPhone.WholePhone, int frames)])
            return PhoneHmm.LeftToRight(Math.Min(frames, usualStates)).SpreadEvenly(frames)!;

        int last = phone.Visits.Max(visit => visit.State);
        string? fault = phone.Visits[0].State > 0 ? "is entered past its first emitting state, which is not supported"
            : last >= PhoneHmm.MaxStates - 2 ? $"has more than the limit of {PhoneHmm.MaxStates - 2} emitting states"
            : null;
        return fault is null
            ? [.. phone.Visits]
            : throw new KlTreeException(
                $"{transcription.PlaceOf(phone.Label)}: '{phone.Name.Centre}' {fault}; use labels of whole phones");
    }

    private static void Count(StateVisit[] path, Dictionary<(int From, int To), long> steps)
    {
        foreach ((int i, (int state, int frames)) in path.Index())
        {
            (int, int) leave = (state, i + 1 < path.Length ? path[i + 1].State : Exit);
            steps[leave] = steps.GetValueOrDefault(leave) + 1;
            steps[(state, state)] = steps.GetValueOrDefault((state, state)) + frames - 1;
        }
    }

    /// <summary>The self-loop and the step to the next state count once more, so that every state has both.</summary>
    private static PhoneHmm HmmOf(Dictionary<(int From, int To), long> steps, int states)
    {
        return new PhoneHmm(
            [.. Enumerable.Range(0, states).Select(StateOf), new HmmState(HmmState.NoPdf, HmmState.NoPdf, [])]);

        HmmState StateOf(int from)
        {
            long[] counts =
                [.. Enumerable.Range(0, states).Append(Exit).Select(to => steps.GetValueOrDefault((from, to)))];
            counts[from]++;
            counts[from + 1]++;
            float total = counts.Sum();
            IEnumerable<Transition> all = counts.Select((count, to) => new Transition(to, count / total));
            return new HmmState(from, from, [.. all.Where(transition => transition.Probability > 0)]);
        }
    }
}
