using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Questions;

/// <summary>The questions that may be asked of one key.</summary>
/// <param name="Key">−1 for the pdf class, else a position in the context window.</param>
/// <param name="Sets">For each question, the values that answer yes, ascending.</param>
/// <param name="RefineIterations">Passes that move single values across the best question; 0 for none.</param>
/// <param name="RefineTopN">
/// Kaldi's <c>top_n</c>, kept for its files. It has no effect, since a split has only two clusters.
/// </param>
internal sealed record KeyQuestions(int Key, IReadOnlyList<int[]> Sets, int RefineIterations = 0, int RefineTopN = 2);

/// <summary>
/// Kaldi's compiled questions: the sets of phones and of pdf classes that a split may ask about. It does not change
/// once made.
/// </summary>
public sealed class QuestionSet
{
    internal QuestionSet(IEnumerable<KeyQuestions> keys) => Keys = [.. keys.OrderBy(questions => questions.Key)];

    /// <summary>In ascending order of key, which is the order that breaks ties.</summary>
    internal IReadOnlyList<KeyQuestions> Keys { get; }

    /// <summary>Does what <c>compile-questions</c> does: asks about each set at every position of the window.</summary>
    /// <param name="phoneSets">Sets of phones. Phone 0 stands for the edge of an utterance.</param>
    /// <param name="topology">The phones and their pdf classes.</param>
    /// <param name="window">The contexts of the tree to be grown.</param>
    /// <exception cref="ArgumentException">An argument is null, or the window or a phone is out of range.</exception>
    /// <exception cref="KlTreeException">A set has a phone twice, or the sets do not fit the topology.</exception>
    public static QuestionSet Compile(IEnumerable<int[]> phoneSets, Topology topology, ContextWindow window)
    {
        ArgumentNullException.ThrowIfNull(phoneSets);
        ArgumentNullException.ThrowIfNull(topology);
        window.ThrowIfInvalid();
        int[][] sets = [.. phoneSets];
        if (sets.Any(set => set is null || set.ContainsAnyExceptInRange(0, Limits.PhoneId)))
            throw new ArgumentException($"Expected sets of phones from 0 to {Limits.PhoneId}.", nameof(phoneSets));
        return QuestionCompiler.Compile(sets, topology, window.Width, warn: _ => { });
    }

    /// <summary>Copies the sets of phones that may be asked about at a position. Each is ascending.</summary>
    /// <param name="position">The position in the context window, from 0. Beyond the window there are no sets.</param>
    /// <exception cref="ArgumentOutOfRangeException">The position is negative.</exception>
    public IReadOnlyList<int[]> GetPhoneSets(int position)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(position);
        return CopySetsOf(position);
    }

    /// <summary>Copies the sets of pdf classes that may be asked about. Each is ascending.</summary>
    public IReadOnlyList<int[]> GetPdfClassSets() => CopySetsOf(Context.PdfClassKey);

    private int[][] CopySetsOf(int key) =>
        [.. Keys.Where(questions => questions.Key == key).SelectMany(found => found.Sets, (_, set) => set.ToArray())];
}
