using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>
/// Reads a topology. Its text form, which people write, and its binary form have different structures.
/// </summary>
internal static class TopologyReader
{
    /// <summary>Stands before the count of entries in the binary form if each state has two pdf classes.</summary>
    public const int TwoPdfClassesMark = -1;

    /// <summary>Sums of probabilities further than this from 1 draw a warning.</summary>
    private const float SumTolerance = 0.01f;

    /// <summary>Reads a <c>topo</c> file, or the topology that a model starts with.</summary>
    public static Topology Read(string name, IoOptions options)
    {
        Topology topology = KaldiReader.ReadFile(name, options, Read);
        foreach ((int[] phones, PhoneHmm hmm) in topology.Entries)
        {
            foreach ((int number, HmmState state) in hmm.States.Index().SkipLast(1))
            {
                float sum = state.Transitions.Sum(arc => arc.Probability);
                if (Math.Abs(sum - 1) > SumTolerance)
                {
                    options.Warn(
                        $"{name}: the transitions of state {number} of phone {phones[0]} sum to {sum}, not to 1");
                }
            }
        }

        return topology;
    }

    public static Topology Read(KaldiReader reader)
    {
        if (reader.TryReadToken("<TransitionModel>"))
            reader.ExpectToken("<Topology>");
        else
            reader.ExpectFirstToken("<Topology>", "a topology");
        return ReadAfterFirstToken(reader);
    }

    public static Topology ReadAfterFirstToken(KaldiReader reader)
    {
        List<TopologyEntry> entries = reader.Binary ? ReadBinaryEntries(reader) : ReadTextEntries(reader);
        return reader.Checked(() => new Topology(entries));
    }

    private static List<TopologyEntry> ReadTextEntries(KaldiReader reader)
    {
        var entries = new List<TopologyEntry>();

        // Like Kaldi, this takes the end of the file for the closing token.
        while (!reader.TryReadToken("</Topology>") && !reader.AtEnd)
        {
            if (!reader.TryReadToken("<TopologyEntry>"))
                throw reader.Unexpected("'<TopologyEntry>' or '</Topology>'");
            reader.ExpectToken("<ForPhones>");
            var phones = new List<int>();
            while (!reader.TryReadToken("</ForPhones>"))
            {
                phones.Add(reader.PeekToken() is [>= (byte)'0' and <= (byte)'9' or (byte)'-' or (byte)'+', ..]
                    ? reader.ReadInt32("a phone id", 1, Limits.PhoneId)
                    : throw reader.Unexpected("a phone's number from phones.txt or '</ForPhones>'"));
            }

            var states = new List<HmmState>();
            while (!reader.TryReadToken("</TopologyEntry>"))
                states.Add(ReadTextState(reader, states.Count));
            entries.Add(Entry(reader, [.. phones], states));
        }

        return entries;
    }

    private static HmmState ReadTextState(KaldiReader reader, int number)
    {
        if (!reader.TryReadToken("<State>"))
            throw reader.Unexpected("'<State>' or '</TopologyEntry>'");
        if (reader.ReadInt32() is int found && found != number)
            throw reader.Error($"expected state {number}, found state {found}; number the states in order, from 0");

        int forward = HmmState.NoPdf, selfLoop = HmmState.NoPdf;
        if (reader.TryReadToken("<PdfClass>"))
        {
            forward = selfLoop = reader.ReadInt32();
        }
        else if (reader.TryReadToken("<ForwardPdfClass>"))
        {
            forward = reader.ReadInt32();
            reader.ExpectToken("<SelfLoopPdfClass>");
            selfLoop = reader.ReadInt32();
        }

        var transitions = new List<Transition>();
        while (reader.TryReadToken("<Transition>"))
            transitions.Add(new Transition(reader.ReadInt32(), reader.ReadSingle()));
        if (reader.TryReadToken("<Final>"))
            throw reader.Error("found '<Final>', which Kaldi has dropped; add a last state with no pdf class instead");
        return reader.TryReadToken("</State>")
            ? new HmmState(forward, selfLoop, [.. transitions])
            : throw reader.Unexpected("'<Transition>' or '</State>'");
    }

    private static List<TopologyEntry> ReadBinaryEntries(KaldiReader reader)
    {
        int[] phones = reader.ReadIntegerVector(), entryOfPhone = reader.ReadIntegerVector();
        int count = reader.ReadInt32("a count of topology entries", TwoPdfClassesMark, Limits.PhoneId);
        bool twoClasses = count == TwoPdfClassesMark;
        if (twoClasses)
            count = reader.ReadInt32("a count of topology entries", 0, Limits.PhoneId);

        ILookup<int, int> phonesOfEntry = phones.ToLookup(
            phone => (uint)phone < (uint)entryOfPhone.Length && (uint)entryOfPhone[phone] < (uint)count
                ? entryOfPhone[phone]
                : throw reader.Error($"phone {phone} belongs to no topology entry; the file is damaged"));
        var entries = new List<TopologyEntry>();
        while (entries.Count < count)
        {
            var states = new HmmState[reader.ReadInt32("a count of states", 0, PhoneHmm.MaxStates)];
            for (int i = 0; i < states.Length; i++)
            {
                int forward = reader.ReadInt32(), selfLoop = twoClasses ? reader.ReadInt32() : forward;
                var transitions = new Transition[reader.ReadInt32("a count of transitions", 0, PhoneHmm.MaxStates)];
                foreach (ref Transition transition in transitions.AsSpan())
                    transition = new Transition(reader.ReadInt32(), reader.ReadSingle());
                states[i] = new HmmState(forward, selfLoop, transitions);
            }

            entries.Add(Entry(reader, [.. phonesOfEntry[entries.Count]], states));
        }

        reader.ExpectToken("</Topology>");
        return entries;
    }

    private static TopologyEntry Entry(KaldiReader reader, int[] phones, IEnumerable<HmmState> states) => new(
        phones,
        reader.Checked(
            () => new PhoneHmm(states), phones is [int first, ..] ? $"in the entry of phone {first}, " : ""));
}
