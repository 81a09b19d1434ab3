using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>Settles the <see cref="ContextRule"/> of HHEd's trees, from their models or their questions.</summary>
internal static class TreeEvidence
{
    /// <exception cref="KlTreeException">The models disagree with the request or with the phones.</exception>
    public static ContextRule Resolve(
        HtkForest forest, HtkModelSet? models, PhoneTable names, ContextRequest request, Action<string> warn)
    {
        if (models is null)
        {
            if (request.WordInternal is null)
                WarnOfWordEdges(forest, warn);
            return request.OrAdjacent();
        }

        var evidence = ContextEvidence.Of(models.Models, WordPositionPhones.WithBothSpellings(names));
        if (!WordPositionPhones.AreIn(names))
            request = request with { WordInternal = request.WordInternal ?? false };
        return ErrorContext.At(models.File, () => evidence.Resolve(request));
    }

    /// <summary>Across words every phone has both neighbours, so asking whether it has one gains nothing.</summary>
    private static void WarnOfWordEdges(HtkForest forest, Action<string> warn)
    {
        IEnumerable<HtkQuestion> asked = forest.Trees.SelectMany(tree => tree.Splits).Select(split => split.Question);
        if (asked.FirstOrDefault(question => question.Patterns is ["*-*" or "*+*"]) is { } edge)
        {
            warn($"{edge.Place}: the trees ask '{edge.Name}', whether there is a neighbour, as those of a word-internal "
                + $"system do, but are taken as cross-word; give {Setting.WordInternal.Name}, starting with kltree "
                + $"htk-to-kaldi lang, or give {Setting.Models.Name} or {Setting.WordInternal.Is("false")}");
        }
    }
}
