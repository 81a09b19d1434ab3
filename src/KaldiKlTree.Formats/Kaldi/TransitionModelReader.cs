using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>
/// Reads the transition model that every Kaldi model starts with, and leaves the acoustic model unread.
/// </summary>
internal static class TransitionModelReader
{
    public static TransitionModel Read(string name, IoOptions options) => KaldiReader.ReadFile(name, options, Read);

    public static TransitionModel Read(KaldiReader reader)
    {
        reader.ExpectFirstToken("<TransitionModel>", "a model, such as final.mdl");
        reader.ExpectToken("<Topology>");
        Topology topology = TopologyReader.ReadAfterFirstToken(reader);

        bool twoPdfs = reader.TryReadToken("<Tuples>");
        if (!twoPdfs)
            reader.ExpectToken("<Triples>");
        var states = new List<TransitionState>();
        for (int left = reader.ReadInt32("a count of states", 1, TransitionModel.MaxTransitionIds); left > 0; left--)
        {
            int phone = reader.ReadInt32(), hmmState = reader.ReadInt32(), pdf = reader.ReadInt32();
            states.Add(new TransitionState(phone, hmmState, pdf, twoPdfs ? reader.ReadInt32() : pdf));
        }

        reader.ExpectToken(twoPdfs ? "</Tuples>" : "</Triples>");
        reader.ExpectToken("<LogProbs>");
        float[] logProbabilities = reader.ReadVector<float>();
        reader.ExpectToken("</LogProbs>");
        reader.ExpectToken("</TransitionModel>");
        return reader.Checked(
            () => new TransitionModel(topology, [.. states], logProbabilities), "the model is damaged: ");
    }
}
