namespace KaldiKlTree.Core;

/// <summary>Central phones that start out together: a line of Kaldi's roots file, with their topology.</summary>
/// <param name="phones">The phones, numbered from 1. No phone may be in two groups.</param>
public sealed class PhoneGroup(params IEnumerable<int> phones)
{
    /// <summary>The phones, ascending.</summary>
    public IReadOnlyList<int> Phones { get; } = [.. phones.Order()];

    /// <summary>How many states each of the phones has; 3 by default.</summary>
    public int PdfClasses { get; init; } = 3;

    /// <summary>Whether all states start in one leaf, as by default, and not in one each.</summary>
    public bool Shared { get; init; } = true;

    /// <summary>Whether those leaves may be split, as by default.</summary>
    public bool Split { get; init; } = true;
}
