using System.Globalization;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;

namespace KaldiKlTree.Core.TimedPhones;

/// <summary>What had to change for a label to name a phone, apart from its word position.</summary>
internal enum LabelChange
{
    None,
    Case,
    StressDropped,
    StressGuessed,
    SilenceRenamed,
}

/// <summary>The phone that a label stands for.</summary>
/// <param name="Name">The phone's name without a word position.</param>
/// <param name="Position">The label's own word position, such as <c>_B</c>, or empty.</param>
/// <param name="Change">How the name differs from the label.</param>
internal sealed record LabelMatch(string Name, string Position, LabelChange Change);

/// <summary>Finds the phones of a lang directory for an aligner's labels, whose marks and case may differ.</summary>
internal sealed class PhoneLookup
{
    /// <summary>The stresses to try for a vowel whose own is missing, in order.</summary>
    private static readonly string[] Stresses = ["1", "0", "2"];

    private readonly PhoneTable _names;
    private readonly HashSet<string> _silences;

    /// <summary>By a name without its word position: the phone of each position.</summary>
    private readonly Dictionary<string, Dictionary<string, int>> _variants = [];

    private readonly ILookup<string, string> _namesInAnyCase;

    /// <param name="names">The names of the phones.</param>
    /// <param name="topology">Only its phones are found.</param>
    /// <param name="silences">The phones of silence and noise.</param>
    /// <param name="optionalSilence">The phone that stands between words, if the lang directory says which.</param>
    public PhoneLookup(PhoneTable names, Topology topology, int[] silences, int? optionalSilence)
    {
        _names = names;
        foreach (int phone in topology.Phones)
        {
            (string name, string position) = Split(names.NameOf(phone));
            _variants.TryAdd(name, []);
            _variants[name][position] = phone;
        }

        _namesInAnyCase = _variants.Keys.ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
        string[] silenceNames = [.. silences.Where(topology.Contains).Select(NameWithoutPosition)];
        _silences = [.. silenceNames];
        Pause = optionalSilence is int pause && topology.Contains(pause)
            ? NameWithoutPosition(pause)
            : FindKin(SilenceNames.KinOf("sil")) ?? silenceNames.FirstOrDefault();
    }

    /// <summary>The name of the phone that fills gaps; null if the lang directory has no silence.</summary>
    public string? Pause { get; }

    /// <summary>Whether a phone is silence or noise.</summary>
    public bool IsSilence(string name) => name == Pause || _silences.Contains(name);

    public bool HasPositions(string name) => _variants[name].Count > 1 || !_variants[name].ContainsKey("");

    /// <summary>The phone with that word position; failing that, with none, or with any.</summary>
    public int PhoneOf(string name, string position)
    {
        Dictionary<string, int> variants = _variants[name];
        return variants.TryGetValue(position, out int phone) || variants.TryGetValue("", out phone)
            ? phone
            : variants.Values.Min();
    }

    /// <summary>
    /// Matches all the different labels of a corpus. They are ids if all are numbers and not all are names.
    /// </summary>
    /// <returns>Null for each label that stands for no phone.</returns>
    public Dictionary<string, LabelMatch?> MatchAll(IReadOnlyCollection<string> labels)
    {
        bool areIds = labels.All(label => label.All(char.IsAsciiDigit)) && !labels.All(_variants.ContainsKey);
        return labels.ToDictionary(label => label, label => areIds ? MatchId(label) : MatchName(label));
    }

    /// <summary>The names that differ from a label only in case.</summary>
    public string[] SpellingsOf(string label) => [.. _namesInAnyCase[Split(label).Name]];

    private static (string Name, string Position) Split(string label) =>
        label is [_, .., '_', 'B' or 'I' or 'E' or 'S' or 'b' or 'i' or 'e' or 's']
            ? (label[..^2], label[^2..].ToUpperInvariant())
            : (label, "");

    private string NameWithoutPosition(int phone) => Split(_names.NameOf(phone)).Name;

    private LabelMatch? MatchId(string label)
    {
        if (!int.TryParse(label, CultureInfo.InvariantCulture, out int phone) || !_names.Contains(phone))
            return null;
        (string name, string position) = Split(_names.NameOf(phone));
        return _variants.ContainsKey(name) ? new LabelMatch(name, position, LabelChange.None) : null;
    }

    private LabelMatch? MatchName(string label)
    {
        (string name, string position) = Split(label);
        if (Find(name) is { } same)
            return new LabelMatch(same, position, same == name ? LabelChange.None : LabelChange.Case);

        if (SilenceNames.KinOf(name) is [_, ..] kin)
        {
            string? silence = SilenceNames.IsPause(name) ? Pause : Find(SilenceNames.Bare(name)) ?? FindKin(kin);
            silence ??= Pause;
            return silence is null ? null : new LabelMatch(silence, position, LabelChange.SilenceRenamed);
        }

        string vowel = name is [_, .., '0' or '1' or '2'] ? name[..^1] : name;
        bool isAmbiguous = _namesInAnyCase.Contains(name);
        if (isAmbiguous || !Arpabet.IsVowel(vowel.ToUpperInvariant()))
            return null;
        if (Find(vowel) is { } unstressed)
            return new LabelMatch(unstressed, position, LabelChange.StressDropped);
        string? stressed = Stresses.Select(stress => Find(vowel + stress)).FirstOrDefault(found => found is not null);
        return stressed is null ? null : new LabelMatch(stressed, position, LabelChange.StressGuessed);
    }

    /// <summary>The name itself, or else the only one that differs from it in case.</summary>
    private string? Find(string name) =>
        _variants.ContainsKey(name) ? name : _namesInAnyCase[name].ToArray() is [string only] ? only : null;

    private string? FindKin(string[] kin) =>
        kin.SelectMany(wanted => _variants.Keys.Where(name => SilenceNames.Bare(name) == wanted)).FirstOrDefault();
}
