namespace KaldiKlTree.Core.TimedPhones;

/// <summary>Why an utterance cannot be imported. A cause stands before those that can follow from it.</summary>
internal enum ImportProblem
{
    NoTier,
    WrongUnit,
    UnknownPhone,
    Overlap,
    BadKey,
    SharedKey,
    NoSilencePhone,
    NoFeatures,
    WrongLength,
    NoPhones,
    TooShort,
}

/// <summary>Counts the utterances that each problem costs, so that the costliest can be reported first.</summary>
/// <param name="utterances">The number of all utterances.</param>
internal sealed class ImportProblems(int utterances)
{
    private const int MaxInError = 3;

    private readonly Dictionary<ImportProblem, (int Count, string Message)> _found = [];

    public bool Has(ImportProblem problem) => _found.ContainsKey(problem);

    /// <summary>Counts utterances. Of the messages for one problem, the first is kept.</summary>
    public void Add(ImportProblem problem, string message, int count = 1)
    {
        (int before, string first) = _found.GetValueOrDefault(problem, (0, message));
        _found[problem] = (before + count, first);
    }

    /// <summary>Fails if the input must be mended or nothing is usable, and otherwise warns of what is lost.</summary>
    public void Report(int usable, Action<string> warn)
    {
        (int Count, string Message)[] ranked =
        [
            .. _found.OrderByDescending(found => found.Value.Count).ThenBy(found => found.Key)
                .Select(found => found.Value),
        ];
        if (usable == 0 || _found.Keys.Any(StopsImport))
        {
            IEnumerable<string> causes = ranked.Take(MaxInError)
                .Select(cause => $"{cause.Message} ({cause.Count} of {utterances} utterances)");
            throw new KlTreeException(string.Join(". Also: ", causes));
        }

        foreach ((int count, string message) in ranked)
            warn($"{count} of {utterances} utterances are left out; the first is {message}");
        if (2 * usable < utterances)
            warn($"most utterances were lost: only {usable} of {utterances} are imported");
    }

    /// <summary>Any corpus has a few utterances with the other problems, and does well enough without them.</summary>
    private static bool StopsImport(ImportProblem problem) => problem is not
        (ImportProblem.NoFeatures or ImportProblem.WrongLength or ImportProblem.NoPhones or ImportProblem.TooShort);
}
