using KaldiKlTree.Core;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Reads compiled questions, the file called <c>questions.qst</c>.</summary>
internal static class QuestionsReader
{
    public static QuestionSet Read(string name, IoOptions options) => KaldiReader.ReadFile(name, options, Read);

    public static QuestionSet Read(KaldiReader reader)
    {
        reader.ExpectFirstToken("<Questions>", "compiled questions, as compile-questions writes them");
        Dictionary<int, KeyQuestions> keys = [];
        while (!reader.TryReadToken("</Questions>"))
        {
            reader.ExpectToken("<Key>");
            int key = reader.ReadInt32("a key", Context.PdfClassKey, Limits.ContextWidth - 1);
            if (keys.ContainsKey(key))
                throw reader.Error($"expected each key once, found key {key} again");
            keys.Add(key, ReadKey(reader, key));
        }

        return new QuestionSet(keys.Values);
    }

    private static KeyQuestions ReadKey(KaldiReader reader, int key)
    {
        reader.ExpectToken("<QuestionsForKey>");
        List<int[]> sets = [];
        for (int count = reader.ReadInt32("a number of questions", 0, int.MaxValue); sets.Count < count;)
            sets.Add(reader.ReadValueSet());

        reader.ExpectToken("<RefineClustersOptions>");
        int iterations = reader.ReadInt32("a number of refining passes", 0, Limits.RefinePasses);
        int topN = reader.ReadInt32();
        reader.ExpectToken("</RefineClustersOptions>");
        reader.ExpectToken("</QuestionsForKey>");
        return new KeyQuestions(key, sets, iterations, topN);
    }
}
