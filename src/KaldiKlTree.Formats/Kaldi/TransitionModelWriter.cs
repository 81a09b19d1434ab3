using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Writes what <see cref="TransitionModelReader"/> reads.</summary>
internal static class TransitionModelWriter
{
    public static void Write(string name, IoOptions options, bool binary, TransitionModel model) =>
        KaldiWriter.WriteFile(name, options, binary, writer => Write(writer, model));

    public static void Write(KaldiWriter writer, TransitionModel model)
    {
        bool twoPdfs = model.Topology.HasSelfLoopPdfClasses;
        writer.WriteTokenLine("<TransitionModel>");
        TopologyWriter.Write(writer, model.Topology);
        writer.WriteToken(twoPdfs ? "<Tuples>" : "<Triples>");
        writer.WriteInt32(model.States.Length);
        writer.EndLine();
        foreach (TransitionState state in model.States)
        {
            writer.WriteInt32(state.Phone);
            writer.WriteInt32(state.HmmState);
            writer.WriteInt32(state.ForwardPdf);
            if (twoPdfs)
                writer.WriteInt32(state.SelfLoopPdf);
            writer.EndLine();
        }

        writer.WriteTokenLine(twoPdfs ? "</Tuples>" : "</Triples>");
        writer.WriteTokenLine("<LogProbs>");
        writer.WriteVector(model.LogProbabilities);
        writer.WriteTokenLine("</LogProbs>");
        writer.WriteTokenLine("</TransitionModel>");
    }
}
