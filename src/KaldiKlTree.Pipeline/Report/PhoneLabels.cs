using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>Phones, questions and contexts in words. The results are plain text, not yet HTML.</summary>
internal sealed class PhoneLabels
{
    private readonly PhoneTable _names;
    private readonly ContextWindow _window;

    public PhoneLabels(PhoneTable names, Topology topology, ContextWindow window)
    {
        _names = names;
        _window = window;
        Families = topology.Phones.ToLookup(FamilyOf);
    }

    /// <summary>The phones that differ only in word position, such as AA_B and AA_E, under their common name.</summary>
    public ILookup<string, int> Families { get; }

    /// <summary>Text from a file, with the bytes that are not UTF-8 and the control characters spelt out.</summary>
    public static string Legible(string text) =>
        ByteText.Printable(text.ReplaceLineEndings(" "), int.MaxValue)
            .Replace('\uFFFE', '\uFFFD').Replace('\uFFFF', '\uFFFD');

    public string Phone(int phone) => Legible(_names.NameOf(phone));

    /// <summary>A set of phones, with each whole family as one name, and a shared word position said once.</summary>
    public string Phones(int[] phones)
    {
        if (phones.Length > 2 && phones.Select(WordPositionOf).Distinct().ToArray() is [{ } shared])
            return $"{shared}: {string.Join(' ', phones.Select(FamilyOf))}";
        return string.Join(' ', phones.GroupBy(FamilyOf).SelectMany(members =>
            members.Count() == Families[members.Key].Count() && members.Count() > 1
                ? [members.Key]
                : members.Select(Phone)));
    }

    /// <summary>What a key asks about, such as "left".</summary>
    public string Key(int key) => key == Context.PdfClassKey ? "state" : (key - _window.CentralPosition) switch
    {
        0 => "centre",
        -1 => "left",
        1 => "right",
        < 0 and int offset => $"left {-offset}",
        int offset => $"right {offset}",
    };

    /// <summary>The values that answer a question about a key with yes.</summary>
    public string Values(int key, int[] values) =>
        key == Context.PdfClassKey ? string.Join(' ', values) : Phones(values);

    /// <summary>The phones of a <see cref="Context"/>, as in <c>k-ae+t</c>.</summary>
    public string Window(int[] context) => string.Concat(context[1..].Select((phone, position) =>
        phone == Context.Absent ? ""
        : position < _window.CentralPosition ? $"{Phone(phone)}-"
        : position > _window.CentralPosition ? $"+{Phone(phone)}"
        : Phone(phone)));

    private string FamilyOf(int phone) => WordPositionOf(phone) is null ? Phone(phone) : Phone(phone)[..^2];

    private string? WordPositionOf(int phone) => _names.NameOf(phone) switch
    {
        [_, .., '_', 'B'] => "word-initial",
        [_, .., '_', 'I'] => "word-internal",
        [_, .., '_', 'E'] => "word-final",
        [_, .., '_', 'S'] => "whole word",
        _ => null,
    };
}
