using System.Collections.Frozen;
using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Questions;

/// <summary>
/// Phonetic classes of English over ARPAbet, in upper or lower case: the 39 phones of the CMU dictionary, and the
/// reduced vowels, syllabic consonants and flaps of the wider alphabet.
/// </summary>
internal static class Arpabet
{
    /// <summary>The word that stands for these classes where a file of questions is expected.</summary>
    public const string Name = "arpabet";

    // Vowels by height, backness and length.
    private const string HighFront = "IY IH ", HighCentral = "IX UX ", HighBack = "UW UH ";
    private const string MidFront = "EY EH ", MidCentral = "AH AX ER AXR ", MidBack = "OW AO OY ";
    private const string LowFront = "AE ", LowBack = "AA AY AW ";
    private const string Diphthongs = "EY AY OY AW OW ", Tense = "IY UW UX AA AO ER ", Lax = "IH EH AE AH UH ";
    private const string Reduced = "AX AXR IX ";
    private const string Vowels = Diphthongs + Tense + Lax + Reduced;

    // Consonants by manner and voicing.
    private const string VoicedStops = "B D G DX ", VoicelessStops = "P T K Q ", Affricates = "CH JH ";
    private const string VoicedFricatives = "V DH Z ZH HV ", VoicelessFricatives = "F TH S SH HH ";
    private const string Nasals = "M N NG EM EN ENG NX ", Liquids = "L R EL ", Glides = "W WH Y ";
    private const string Stops = VoicedStops + VoicelessStops, Fricatives = VoicedFricatives + VoicelessFricatives;
    private const string Obstruents = Stops + Affricates + Fricatives, Sonorants = Nasals + Liquids + Glides;
    private const string Consonants = Obstruents + Sonorants;

    // Consonants by place.
    private const string Bilabial = "P B M EM ", Labiodental = "F V ", Dental = "TH DH ";
    private const string Alveolar = "T D DX N EN NX S Z L EL ", Postalveolar = "SH ZH CH JH ";
    private const string Velar = "K G NG ENG ", Glottal = "HH HV Q ";
    private const string Labial = Bilabial + Labiodental + "W WH ", Coronal = Dental + Alveolar + Postalveolar + "R ";

    private static readonly FrozenSet<string> AllVowels = SetOf(Vowels);
    private static readonly FrozenSet<string> AllPhones = SetOf(Vowels + Consonants);

    private static readonly string[] Classes =
    [
        Vowels, Diphthongs, Tense, Lax, Reduced, Tense + Diphthongs, Lax + Reduced,
        HighFront, HighBack, MidFront, MidCentral, MidBack, LowBack,
        HighFront + HighCentral + HighBack, MidFront + MidCentral + MidBack, LowFront + LowBack,
        HighFront + MidFront + LowFront, HighCentral + MidCentral, HighBack + MidBack + LowBack,
        Consonants, Obstruents, Sonorants, Vowels + Sonorants, Vowels + Liquids + Glides,
        Stops, VoicedStops, VoicelessStops, Affricates, Stops + Affricates, Stops + Affricates + Nasals,
        Fricatives, VoicedFricatives, VoicelessFricatives, Fricatives + Affricates,
        VoicedStops + VoicedFricatives + "JH", VoicelessStops + VoicelessFricatives + "CH",
        Nasals, Liquids, Glides, Liquids + Glides,
        Bilabial, Labiodental, Dental, Alveolar, Postalveolar, Velar, Glottal, Labial, Coronal,
        Labiodental + Dental, Postalveolar + "Y", Postalveolar + "S Z",

        // One place and manner.
        "P B", "T D DX", "K G", "S Z", "SH ZH", "M EM", "N EN NX", "NG ENG", "L EL", "R ER AXR", "EL EM EN ENG",

        // Only one end of a phone touches a given neighbour, so these classes group phones by how they end (first line)
        // and by how they start (second line).
        "IY EY AY OY Y", "UW UX UH OW AW W WH", "AA AO AE AH", "CH JH SH ZH S Z",
        "IY IH Y", "UW UX UH OW AO OY W WH", "AA AE AH AY AW", "T D CH JH N",
    ];

    public static bool IsVowel(string stem) => AllVowels.Contains(stem);

    /// <summary>
    /// The classes, each phone by itself, the phones that are not ARPAbet (silence and noises), and the degrees of
    /// stress and places in a word that the names mark. A class includes every stress and word-position variant of its
    /// phones.
    /// </summary>
    /// <returns>Sets of ascending ids, none of which is empty, is repeated or holds every phone.</returns>
    /// <exception cref="KlTreeException">Most of the phones are not ARPAbet.</exception>
    public static List<int[]> PhoneSets(PhoneTable names)
    {
        (int Id, MarkedPhone Name)[] phones = [.. names.Phones.Select(id => (id, MarkedPhone.Parse(names.NameOf(id))))];
        int[] others = Where(phone => !AllPhones.Contains(phone.Stem));
        if (2 * others.Length >= phones.Length)
        {
            throw new KlTreeException(
                $"the questions '{Name}' are for phones such as AA, AE1 and B_E, but {others.Length} of "
                + $"{phones.Length} are not ARPAbet: {names.Describe(others)}; give a file of questions");
        }

        string[][] stresses = [["0"], ["1"], ["2"], ["1", "2"]];
        string[][] positions = [["_B"], ["_I"], ["_E"], ["_S"], ["_B", "_S"], ["_E", "_S"]];
        IEnumerable<int[]> sets =
        [
            .. Classes.Select(SetOf).Select(members => Where(phone => members.Contains(phone.Stem))),
            others,
            .. phones.GroupBy(phone => phone.Name.Stem, phone => phone.Id).Select(ids => ids.ToArray()),
            .. stresses.Select(marks => Where(phone => marks.Contains(phone.Stress))),
            .. positions.Select(marks => Where(phone => marks.Contains(phone.Position))),
        ];
        return [.. sets.Where(set => set.Length > 0 && set.Length < phones.Length).Distinct(SequenceComparer.Instance)];

        int[] Where(Func<MarkedPhone, bool> belongs) => [.. phones.Where(p => belongs(p.Name)).Select(p => p.Id)];
    }

    private static FrozenSet<string> SetOf(string phones) =>
        phones.Split(' ', StringSplitOptions.RemoveEmptyEntries).ToFrozenSet(StringComparer.OrdinalIgnoreCase);
}
