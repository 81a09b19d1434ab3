using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Questions;

/// <summary>
/// The parts of a phone's name as Kaldi's recipes spell it: <c>AH1_B</c> is a stressed AH that begins a word.
/// </summary>
/// <param name="Stem">The name without either mark.</param>
/// <param name="Stress">0, 1 or 2 on an ARPAbet vowel, else empty.</param>
/// <param name="Position">_B, _I, _E or _S (begins, inside, ends, stands alone), else empty.</param>
internal readonly record struct MarkedPhone(string Stem, string Stress, string Position)
{
    public static MarkedPhone Parse(string name)
    {
        string position = name is [_, .., '_', 'B' or 'I' or 'E' or 'S'] ? name[^2..] : "";
        string rest = name[..^position.Length];
        return rest is [.., '0' or '1' or '2'] && Arpabet.IsVowel(rest[..^1])
            ? new(rest[..^1], rest[^1..], position)
            : new(rest, "", position);
    }

    /// <summary>
    /// Maps each name without some of its marks to the phones that it covers: AH, AH1 and AH_B all cover AH1_B.
    /// </summary>
    public static ILookup<string, int> ByShorterNames(PhoneTable names) =>
    (
        from id in names.Phones
        let phone = Parse(names.NameOf(id))
        from name in new[] { phone.Stem, phone.Stem + phone.Stress, phone.Stem + phone.Position }.Distinct()
        select (name, id)
    ).ToLookup(entry => entry.name, entry => entry.id);
}
