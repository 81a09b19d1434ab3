using KaldiKlTree.Core.Questions;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Writes compiled questions, the file called <c>questions.qst</c>.</summary>
internal static class QuestionsWriter
{
    public static void Write(string name, IoOptions options, bool binary, QuestionSet questions) =>
        KaldiWriter.WriteFile(name, options, binary, writer => Write(writer, questions));

    public static void Write(KaldiWriter writer, QuestionSet questions)
    {
        writer.WriteToken("<Questions>");
        foreach (KeyQuestions key in questions.Keys)
        {
            writer.WriteToken("<Key>");
            writer.WriteInt32(key.Key);
            writer.WriteToken("<QuestionsForKey>");
            writer.WriteInt32(key.Sets.Count);
            foreach (int[] set in key.Sets)
                writer.WriteIntegerVector(set);
            writer.WriteToken("<RefineClustersOptions>");
            writer.WriteInt32(key.RefineIterations);
            writer.WriteInt32(key.RefineTopN);
            writer.WriteToken("</RefineClustersOptions>");
            writer.WriteToken("</QuestionsForKey>");
        }

        writer.WriteToken("</Questions>");
    }
}
