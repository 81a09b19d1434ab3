using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>Settles the <see cref="ContextRule"/> of HHEd's trees, from their models or their questions.</summary>
internal static class TreeEvidence
{
    /// <exception cref="KlTreeException">The models disagree with the request or with the phones.</exception>
    public static ContextRule Resolve(
        HtkForest forest, HtkModelSet? models, PhoneTable names, ContextRequest request, Action<string> warn)
    {
        HtkQuestion[] asked = [.. forest.Trees.SelectMany(tree => tree.Splits).Select(split => split.Question)];
        ContextRule rule = request.OrAdjacent();
        if (models is not null)
        {
            var evidence = ContextEvidence.Of(models.Models, WordPositionPhones.WithBothSpellings(names));
            if (!WordPositionPhones.AreIn(names))
                request = request with { WordInternal = rule.WordInternal };
            rule = ErrorContext.At(models.File, () => evidence.Resolve(request));
        }
        else if (request is { WordInternal: null, ContextFree: null } && Doubt(asked, names) is { } doubt)
        {
            warn($"{doubt}; give {Setting.Models.Name} to settle it, or {Setting.WordInternal.Name} or "
                + $"{Setting.ContextFree.Is("PHONES")}, starting with kltree htk-to-kaldi lang, or "
                + $"{Setting.WordInternal.Is("false")} if every phone is a neighbour");
        }

        RequireNoSplitOn(NonNeighbours(rule, names), asked, rule);
        return rule;
    }

    /// <summary>A sign in the questions that the neighbours are not just the adjacent phones; null if none.</summary>
    private static string? Doubt(HtkQuestion[] asked, PhoneTable names)
    {
        // Across words every phone has both neighbours, so asking whether it has one gains nothing.
        if (Array.Find(asked, question => question.Patterns is ["*-*" or "*+*"]) is { } edge)
        {
            return $"{edge.Place}: the trees are taken as cross-word, but ask '{edge.Name}', whether there is a "
                + "neighbour, as word-internal ones do";
        }

        string? pause = names.Phones.Select(names.NameOf).FirstOrDefault(name => name is "sp" or "SP");
        return pause is not null && asked is not [] && !asked.Any(q => q.Patterns.Intersect(PatternsOf(pause)).Any())
            ? $"{pause} is taken as a neighbour, but no split names it, as if HTK did not take it so"
            : null;
    }

    private static IEnumerable<string> NonNeighbours(ContextRule rule, PhoneTable names)
    {
        if (!rule.WordInternal)
            return rule.ContextFree;

        var phones = new WordPositionPhones(names);
        return phones.Pauses.Select(phones.Plain.NameOf);
    }

    /// <summary>HHEd splits on a question only if some model answers yes.</summary>
    private static void RequireNoSplitOn(IEnumerable<string> phones, HtkQuestion[] asked, ContextRule rule)
    {
        HashSet<string> patterns = [.. phones.SelectMany(PatternsOf)];
        if (Array.Find(asked, question => question.Patterns.All(patterns.Contains)) is { } question)
        {
            throw new KlTreeException(
                $"{question.Place}: the trees split on '{question.Name}', so their models have names like "
                + $"{question.Patterns[0]}, which contexts that are {rule} never give; drop "
                + $"{(rule.WordInternal ? Setting.WordInternal : Setting.ContextFree).Name}, also when making the lang "
                + "directory");
        }
    }

    private static string[] PatternsOf(string phone) => [$"{ModelName.Prefix(phone)}*", $"*{ModelName.Suffix(phone)}"];
}
