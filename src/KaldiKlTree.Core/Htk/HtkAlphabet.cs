using System.Buffers;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Kaldi's phones under the names that they have in HTK's model names. An <em>index</em> counts them from 1 without
/// gaps; index 0 is the edge of an utterance, whose name is empty.
/// </summary>
internal sealed class HtkAlphabet
{
    private static readonly SearchValues<char> Reserved = SearchValues.Create("-+*?[\\");

    private HtkAlphabet(int[] phones, Func<int, string> nameOf)
    {
        Ids = [0, .. phones];
        Names = ["", .. phones.Select(nameOf)];
        Prefixes = [.. Names.Select(name => PatternAutomaton.BytesOf(ModelName.Prefix(name)))];
        Centres = [.. Names.Select(name => PatternAutomaton.BytesOf(name))];
        Suffixes = [.. Names.Select(name => PatternAutomaton.BytesOf(ModelName.Suffix(name)))];
    }

    public int Count => Ids.Length;

    /// <summary>The phone id of each index, ascending.</summary>
    public int[] Ids { get; }

    public string[] Names { get; }

    /// <summary>For each index, the bytes that start a model name with that phone as its left neighbour.</summary>
    public byte[][] Prefixes { get; }

    public byte[][] Centres { get; }

    public byte[][] Suffixes { get; }

    /// <summary>
    /// The alphabet in which to read patterns. If no pattern uses stress or word-position marks, the phones are named
    /// without those marks, so that <c>AH-*</c> matches <c>AH1_B</c>.
    /// </summary>
    /// <param name="names">The names of the phones.</param>
    /// <param name="phones">Their ids, ascending.</param>
    /// <param name="mentions">All patterns and phone names of the HTK file.</param>
    /// <param name="warn">Receives a warning if marks are left out.</param>
    public static HtkAlphabet ForReading(
        PhoneTable names, int[] phones, IReadOnlyCollection<string> mentions, Action<string> warn)
    {
        // An underscore inside a phone's own name, as in t_h, is no mark.
        string[] stems = [.. phones.Select(phone => MarkedPhone.Parse(names.NameOf(phone)).Stem).Distinct()];
        string[] withUnderscore = [.. stems.Where(stem => stem.Contains('_')).OrderByDescending(stem => stem.Length)];
        bool knowsPositions = mentions.Any(
            text => withUnderscore.Aggregate(text, (rest, stem) => rest.Replace(stem, "")).Contains('_'));
        bool knowsStress = mentions.Any(text => text.ContainsAnyInRange('0', '9'));
        var alphabet = new HtkAlphabet(phones, phone =>
        {
            (string stem, string stress, string position) = MarkedPhone.Parse(names.NameOf(phone));
            return stem + (knowsStress ? stress : "") + (knowsPositions ? position : "");
        });

        if (alphabet.Ids.Zip(alphabet.Names).Skip(1).FirstOrDefault(p => names.NameOf(p.First) != p.Second)
            is (int marked, string bare))
        {
            warn($"HTK's names have no marks of stress or position, so {names.NameOf(marked)} counts as {bare}, etc.");
        }

        return alphabet;
    }

    /// <exception cref="KlTreeException">
    /// A phone has no name, or one that HTK would take for something else.
    /// </exception>
    public static HtkAlphabet ForWriting(PhoneTable names, int[] phones)
    {
        RequireNames(names, phones);
        if (phones.Where(phone => names.NameOf(phone).ContainsAny(Reserved)).ToArray() is [_, ..] invalid)
        {
            throw new KlTreeException(
                $"HTK gives - + * ? [ and \\ a meaning in model names and patterns, so it cannot express the phones "
                + $"{names.Describe(invalid)}; rename them in phones.txt");
        }

        return new HtkAlphabet(phones, names.NameOf);
    }

    /// <exception cref="KlTreeException">A phone has no name.</exception>
    public static void RequireNames(PhoneTable names, IEnumerable<int> phones)
    {
        if (phones.Where(phone => !names.Contains(phone)).ToArray() is [_, ..] unnamed)
        {
            throw new KlTreeException(
                $"phones.txt has no name for the phones {names.Describe(unnamed)}; give the one made with them");
        }
    }

    public int[] IdsWhere(Func<int, bool> indexBelongs) => [.. Ids.Where((_, index) => indexBelongs(index))];
}
