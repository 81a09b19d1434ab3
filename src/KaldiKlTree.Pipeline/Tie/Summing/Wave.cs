using System.Globalization;

namespace KaldiKlTree.Pipeline.Tie.Summing;

/// <summary>
/// Consecutive accumulating jobs whose statistics are added to the subtotal of all jobs before them. Each context is
/// thereby added up from the first job to the last, so no bit depends on where waves begin and end.
/// </summary>
/// <param name="Done">The jobs that the earlier subtotal holds; 0 if there is none.</param>
/// <param name="Last">The last job of the wave.</param>
/// <param name="JobCount">The jobs of the whole run.</param>
internal sealed record Wave(int Done, int Last, int JobCount)
{
    private const string Infix = "-to-";

    public IEnumerable<int> Jobs => Enumerable.Range(Done + 1, Last - Done);

    public bool IsLast => Last == JobCount;

    /// <summary>The last job of the subtotal that has this name, or null if it is no subtotal of the stage.</summary>
    public static int? LastJobIn(string name, string stage) =>
        name.StartsWith(stage + Infix, StringComparison.Ordinal)
        && int.TryParse(name.AsSpan((stage + Infix).Length), NumberStyles.None, provider: null, out int last)
            ? last
            : null;

    /// <summary>A stage's name in this wave: its own for the total, and otherwise as in <c>sum-to-80</c>.</summary>
    public string NameOf(string stage) => IsLast ? stage : $"{stage}{Infix}{Last}";

    /// <summary>The name of a stage's results for the jobs before this wave.</summary>
    public string NameOfEarlier(string stage) => $"{stage}{Infix}{Done}";
}
