using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Htk;

/// <summary>Rewrites questions so that any tree grown with them is word-internal.</summary>
internal static class WordInternalQuestions
{
    /// <exception cref="KlTreeException">A tree that is grown in this way would not be word-internal.</exception>
    public static void Check(ContextWindow window, int refineIterations)
    {
        QuestionExporter.RequireTriphones(window);
        if (refineIterations > 0)
        {
            throw new KlTreeException(
                "the lang directory is word-internal, but refined questions would ask about phones in other words; "
                + $"drop {Setting.NumItersRefine.Name}");
        }
    }

    /// <summary>
    /// A phone in another word answers as the edge of an utterance does, and a phone in the same word as its variant
    /// marked _I does. The question whether there is a neighbour in the word is added if it is missing.
    /// </summary>
    /// <exception cref="KlTreeException">The window is wider than HTK's names.</exception>
    public static QuestionSet Restrict(QuestionSet questions, WordPositionPhones phones, ContextWindow window)
    {
        QuestionExporter.RequireTriphones(window);
        int[] all = [0, .. phones.Names.Phones];
        return new QuestionSet(questions.Keys.Select(
            key => key.Key < 0 || key.Key == window.CentralPosition ? key : RestrictKey(key)));

        KeyQuestions RestrictKey(KeyQuestions key)
        {
            int side = key.Key - window.CentralPosition;
            int[] inWord = Array.FindAll(all, phone => phones.NeighbourOf(phone, side) != 0);
            IEnumerable<int[]> sets = key.Sets
                .Select(set => Array.FindAll(all, phone => set.Contains(StandIn(phones.NeighbourOf(phone, side)))))
                .Append(inWord)
                .Where(set => set.Length > 0 && set.Length < all.Length);
            return key with { Sets = [.. sets.Distinct(SequenceComparer.Instance)] };
        }

        int StandIn(int plain) => plain == 0 ? 0 : phones.VariantOf(plain, hasLeft: true, hasRight: true);
    }
}
