namespace KaldiKlTree.Core.Htk;

/// <summary>A <c>QS</c> command. A model answers yes if its whole name matches one of the patterns.</summary>
internal sealed record HtkQuestion(string Name, IReadOnlyList<string> Patterns)
{
    /// <summary>The file and line, for messages.</summary>
    public string Place { get; init; } = "";

    /// <summary>Whether it is Merlin's <c>CQS</c>, whose pattern picks a number out of a full-context name.</summary>
    public bool IsNumeric { get; init; }
}
