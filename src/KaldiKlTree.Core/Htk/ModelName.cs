using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>The name of an HTK model, <c>left-centre+right</c>. A neighbour that is not there is empty.</summary>
internal readonly record struct ModelName(string Left, string Centre, string Right)
{
    /// <summary>HTK's number for a model's first emitting state, which is Kaldi's state 0.</summary>
    public const int FirstState = 2;

    /// <summary>
    /// Cuts at the first <c>-</c> and the last <c>+</c>, as HTK does, unless that leaves a part empty.
    /// </summary>
    public static ModelName Parse(string name)
    {
        int minus = name.IndexOf('-'), plus = name.LastIndexOf('+');
        int start = minus > 0 && minus < name.Length - 1 ? minus + 1 : 0;
        int end = plus > start && plus < name.Length - 1 ? plus : name.Length;
        return new(name[..Math.Max(0, start - 1)], name[start..end], name[Math.Min(name.Length, end + 1)..]);
    }

    /// <summary>Likewise, except that a known phone such as TIMIT's <c>ax-h</c> stays whole.</summary>
    public static ModelName Parse(string name, PhoneTable phones) =>
        phones.TryGetId(name, out _) ? new("", name, "") : Parse(name);

    /// <summary>The start of a name that has this left neighbour.</summary>
    public static string Prefix(string left) => left.Length == 0 ? "" : $"{left}-";

    /// <summary>The end of a name that has this right neighbour.</summary>
    public static string Suffix(string right) => right.Length == 0 ? "" : $"+{right}";

    public override string ToString() => Prefix(Left) + Centre + Suffix(Right);
}
