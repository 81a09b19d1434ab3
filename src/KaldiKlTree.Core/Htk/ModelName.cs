using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>The name of an HTK model, <c>left-centre+right</c>. A neighbour that is not there is empty.</summary>
internal readonly record struct ModelName(string Left, string Centre, string Right)
{
    /// <summary>HTK's number for a model's first emitting state, which is Kaldi's state 0.</summary>
    public const int FirstState = 2;

    public bool HasContext => Left.Length > 0 || Right.Length > 0;

    /// <summary>
    /// Cuts at the first <c>-</c> and the last <c>+</c>, as HTK does, unless that leaves a part empty. Of a
    /// full-context name only the central phone is kept.
    /// </summary>
    public static ModelName Parse(string name)
    {
        if (FullContext.CentreOf(name) is { } centre)
            return new("", centre, "");

        int minus = name.IndexOf('-'), plus = name.LastIndexOf('+');
        int start = minus > 0 && minus < name.Length - 1 ? minus + 1 : 0;
        return Cut(name, start, plus > start && plus < name.Length - 1 ? plus : name.Length);
    }

    /// <summary>
    /// Likewise, except that known phones stay whole, such as TIMIT's <c>ax-h</c> alone or in <c>ax-h-t+ih</c>.
    /// </summary>
    public static ModelName Parse(string name, PhoneTable phones)
    {
        if (phones.TryGetId(name, out _))
            return new("", name, "");

        ModelName usual = Parse(name);
        return usual.IsOf(phones) ? usual : AllCuts(name).FirstOrDefault(cut => cut.IsOf(phones), usual);
    }

    /// <summary>The start of a name that has this left neighbour.</summary>
    public static string Prefix(string left) => left.Length == 0 ? "" : $"{left}-";

    /// <summary>The end of a name that has this right neighbour.</summary>
    public static string Suffix(string right) => right.Length == 0 ? "" : $"+{right}";

    public override string ToString() => Prefix(Left) + Centre + Suffix(Right);

    private static ModelName Cut(string name, int start, int end) =>
        new(name[..Math.Max(0, start - 1)], name[start..end], name[Math.Min(name.Length, end + 1)..]);

    private static IEnumerable<ModelName> AllCuts(string name)
    {
        // HTK's own names are shorter than this, and the limit keeps the search small.
        const int MaxLength = 256;

        IEnumerable<int> inner = Enumerable.Range(1, Math.Clamp(name.Length - 2, 0, MaxLength));
        return from start in inner.Where(i => name[i] == '-').Select(i => i + 1).Prepend(0)
               from end in inner.Where(i => name[i] == '+' && i > start).Append(name.Length)
               select Cut(name, start, end);
    }

    private bool IsOf(PhoneTable phones) =>
        phones.TryGetId(Centre, out _)
        && (Left.Length == 0 || phones.TryGetId(Left, out _))
        && (Right.Length == 0 || phones.TryGetId(Right, out _));
}
