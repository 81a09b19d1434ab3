namespace KaldiKlTree.Core.Questions;

/// <summary>The questions that may be asked of one key.</summary>
/// <param name="Key">−1 for the pdf class, else a position in the context window.</param>
/// <param name="Sets">For each question, the values that answer yes, ascending.</param>
/// <param name="RefineIterations">Passes that move single values across the best question; 0 for none.</param>
/// <param name="RefineTopN">
/// Kaldi's <c>top_n</c>, kept for its files. It has no effect, since a split has only two clusters.
/// </param>
internal sealed record KeyQuestions(int Key, IReadOnlyList<int[]> Sets, int RefineIterations = 0, int RefineTopN = 2);

/// <summary>Kaldi's compiled questions: for each key, the sets of values that a split may ask about.</summary>
internal sealed class QuestionSet(IEnumerable<KeyQuestions> keys)
{
    /// <summary>In ascending order of key, which is the order that breaks ties.</summary>
    public IReadOnlyList<KeyQuestions> Keys { get; } = [.. keys.OrderBy(questions => questions.Key)];
}
