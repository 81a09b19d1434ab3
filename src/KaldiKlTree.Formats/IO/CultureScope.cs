using System.Globalization;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Sets the culture of the present call, and of the threads that it starts, until it is disposed. Other calls in the
/// process keep theirs. The program runs in the invariant culture, and the library must write the same bytes.
/// </summary>
internal readonly struct CultureScope : IDisposable
{
    private readonly CultureInfo _earlier = CultureInfo.CurrentCulture;

    public CultureScope(CultureInfo culture) => CultureInfo.CurrentCulture = culture;

    public static CultureScope Invariant() => new(CultureInfo.InvariantCulture);

    public void Dispose() => CultureInfo.CurrentCulture = _earlier;
}
