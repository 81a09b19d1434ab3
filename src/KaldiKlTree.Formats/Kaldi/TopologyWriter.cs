using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Writes what <see cref="TopologyReader"/> reads.</summary>
internal static class TopologyWriter
{
    public static void Write(KaldiWriter writer, Topology topology)
    {
        writer.WriteTokenLine("<Topology>");
        if (writer.Binary)
        {
            WriteBinaryEntries(writer, topology);
        }
        else
        {
            foreach (TopologyEntry entry in topology.Entries)
                WriteTextEntry(writer, entry, topology.HasSelfLoopPdfClasses);
        }

        writer.WriteTokenLine("</Topology>");
    }

    private static void WriteTextEntry(KaldiWriter writer, TopologyEntry entry, bool twoClasses)
    {
        writer.WriteTokenLine("<TopologyEntry>");
        writer.WriteTokenLine("<ForPhones>");
        foreach (int phone in entry.Phones)
            writer.WriteInt32(phone);
        writer.EndLine();
        writer.WriteTokenLine("</ForPhones>");
        foreach ((int number, HmmState state) in entry.Hmm.States.Index())
        {
            WriteField("<State>", number);
            if (state.Emits)
                WriteField(twoClasses ? "<ForwardPdfClass>" : "<PdfClass>", state.ForwardPdfClass);
            if (state.Emits && twoClasses)
                WriteField("<SelfLoopPdfClass>", state.SelfLoopPdfClass);
            foreach ((int to, float probability) in state.Transitions)
            {
                WriteField("<Transition>", to);
                writer.WriteSingle(probability);
            }

            writer.WriteTokenLine("</State>");
        }

        writer.WriteTokenLine("</TopologyEntry>");

        void WriteField(string token, int value)
        {
            writer.WriteToken(token);
            writer.WriteInt32(value);
        }
    }

    private static void WriteBinaryEntries(KaldiWriter writer, Topology topology)
    {
        int[] entryOfPhone = [.. Enumerable.Repeat(-1, topology.Phones[^1] + 1)];
        foreach ((int index, TopologyEntry entry) in topology.Entries.Index())
            Array.ForEach(entry.Phones, phone => entryOfPhone[phone] = index);

        writer.WriteIntegerVector(topology.Phones);
        writer.WriteIntegerVector(entryOfPhone);
        if (topology.HasSelfLoopPdfClasses)
            writer.WriteInt32(TopologyReader.TwoPdfClassesMark);
        writer.WriteInt32(topology.Entries.Count);
        foreach ((_, PhoneHmm hmm) in topology.Entries)
        {
            writer.WriteInt32(hmm.States.Count);
            foreach ((int forward, int selfLoop, Transition[] transitions) in hmm.States)
            {
                writer.WriteInt32(forward);
                if (topology.HasSelfLoopPdfClasses)
                    writer.WriteInt32(selfLoop);
                writer.WriteInt32(transitions.Length);
                foreach ((int to, float probability) in transitions)
                {
                    writer.WriteInt32(to);
                    writer.WriteSingle(probability);
                }
            }
        }
    }
}
