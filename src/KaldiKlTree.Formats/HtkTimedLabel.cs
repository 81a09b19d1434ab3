namespace KaldiKlTree.Formats;

/// <summary>A line of an HTK label file, less its scores.</summary>
public sealed class HtkTimedLabel
{
    /// <summary>Makes a label. A tick is HTK's unit of 100 ns.</summary>
    /// <param name="start">When it starts.</param>
    /// <param name="end">When it ends.</param>
    /// <param name="names">Its name, and then those of any larger units that start with it.</param>
    /// <exception cref="ArgumentException">There is no name, or one is empty or holds a line end.</exception>
    public HtkTimedLabel(TimeSpan start, TimeSpan end, params IEnumerable<string> names)
    {
        ArgumentNullException.ThrowIfNull(names);
        Start = start;
        End = end;
        Names = [.. names];
        if (Names.Count == 0 || !Names.All(IsName))
            throw new ArgumentException("A label needs a name, and no name may be empty or span lines.", nameof(names));
    }

    /// <summary>When it starts.</summary>
    public TimeSpan Start { get; }

    /// <summary>When it ends, which as a rule is when the next label starts.</summary>
    public TimeSpan End { get; }

    /// <summary>Its name, and then those of any larger units that start with it: state, model, word.</summary>
    public IReadOnlyList<string> Names { get; }

    internal static bool IsName(string? name) => !string.IsNullOrEmpty(name) && !name.AsSpan().ContainsAny("\n\r\0");
}
