using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Relates Kaldi's word-position phones (<c>a_B</c>, <c>a_I</c>, <c>a_E</c>, <c>a_S</c>) to the <em>plain</em> phones
/// of a word-internal HTK system (<c>a</c>). A phone that Kaldi's table has without a mark is a <em>pause</em>, which
/// neither has a neighbour nor is one.
/// </summary>
/// <remarks>
/// The marks of the neighbours are enough to find HTK's name. The phone on the left is in the same word exactly if it
/// is marked _B or _I, and the phone on the right exactly if it is marked _I or _E.
/// </remarks>
internal sealed class WordPositionPhones
{
    private readonly int[] _plainOf, _asLeft, _asRight;
    private readonly HashSet<int> _pauses = [];

    /// <exception cref="KlTreeException">No phone has a mark, or one lacks some of the four.</exception>
    public WordPositionPhones(PhoneTable names)
    {
        if (!AreIn(names))
        {
            throw new KlTreeException(
                $"{names.Source}: the phones have no word-position marks (_B, _I, _E, _S), without which a Kaldi tree "
                + $"cannot see where words end; start from kltree htk-to-kaldi lang {Setting.WordInternal.Name}");
        }

        Names = names;
        int size = names.Phones.Max() + 1;
        _plainOf = new int[size];
        _asLeft = new int[size];
        _asRight = new int[size];
        List<(string Name, int Id)> plain = [("<eps>", 0)];
        foreach (IGrouping<string, int> variants in names.Phones.GroupBy(phone => Unmarked(names.NameOf(phone))))
        {
            int id = plain.Count;
            plain.Add((variants.Key, id));
            bool isPause = names.TryGetId(variants.Key, out _);
            if (isPause)
                _pauses.Add(id);
            else
                RequireAllMarks(variants.Key);

            foreach (int phone in variants)
            {
                string mark = isPause ? "" : names.NameOf(phone)[variants.Key.Length..];
                _plainOf[phone] = id;
                _asLeft[phone] = mark is "_B" or "_I" ? id : 0;
                _asRight[phone] = mark is "_I" or "_E" ? id : 0;
            }
        }

        Plain = new PhoneTable(plain) { Source = names.Source };
    }

    public static IReadOnlyList<string> Marks { get; } = ["_B", "_E", "_I", "_S"];

    /// <summary>Kaldi's phones.</summary>
    public PhoneTable Names { get; }

    /// <summary>HTK's phones, numbered from 1.</summary>
    public PhoneTable Plain { get; }

    /// <summary>The plain ids of the pauses, ascending.</summary>
    public int[] Pauses => [.. _pauses.Order()];

    /// <summary>Whether some phone is there with all four marks. One alone may be part of a name, as in t_S.</summary>
    public static bool AreIn(PhoneTable names) => names.Phones.Select(phone => Unmarked(names.NameOf(phone)))
        .Any(stem => Marks.All(mark => names.TryGetId(stem + mark, out _)));

    /// <summary>A table by which to cut model names, whether or not they have marks. Its ids mean nothing.</summary>
    public static PhoneTable WithBothSpellings(PhoneTable names)
    {
        string[] phones = [.. names.Phones.Select(names.NameOf)];
        IEnumerable<string> plain = AreIn(names) ? phones.Select(Unmarked) : [];
        return new PhoneTable(plain.Union(phones).Select((name, i) => (name, i + 1)));
    }

    public static string Unmarked(string name) => name[..^MarkedPhone.Parse(name).Position.Length];

    /// <summary>The mark of a phone, given whether its word has a phone before it and one after it.</summary>
    public static string MarkOf(bool hasLeft, bool hasRight) =>
        hasLeft ? (hasRight ? "_I" : "_E") : (hasRight ? "_B" : "_S");

    /// <summary>The plain id of one of Kaldi's phones; 0 for 0.</summary>
    public int PlainOf(int phone) => _plainOf[phone];

    /// <summary>
    /// The plain phone that HTK names when Kaldi has this phone on the left (side −1) or the right (+1); 0 for none.
    /// </summary>
    public int NeighbourOf(int phone, int side) => side < 0 ? _asLeft[phone] : _asRight[phone];

    /// <summary>Kaldi's phone for a plain phone at some place in a word.</summary>
    public int VariantOf(int plain, bool hasLeft, bool hasRight)
    {
        string mark = _pauses.Contains(plain) ? "" : MarkOf(hasLeft, hasRight);
        Names.TryGetId(Plain.NameOf(plain) + mark, out int phone);
        return phone;
    }

    /// <summary>One of Kaldi's triphones that stand for a model name, given the plain ids of its parts.</summary>
    public int[] TriphoneOf(int left, int centre, int right) =>
    [
        left == 0 ? 0 : VariantOf(left, hasLeft: true, hasRight: true),
        VariantOf(centre, left != 0, right != 0),
        right == 0 ? 0 : VariantOf(right, hasLeft: true, hasRight: true),
    ];

    private void RequireAllMarks(string phone)
    {
        if (Marks.FirstOrDefault(mark => !Names.TryGetId(phone + mark, out _)) is { } missing)
        {
            throw new KlTreeException(
                $"{Names.Source}: there is no phone {phone}{missing}, so {phone} cannot stand everywhere in a word; "
                + $"start from kltree htk-to-kaldi lang {Setting.WordInternal.Name}");
        }
    }
}
