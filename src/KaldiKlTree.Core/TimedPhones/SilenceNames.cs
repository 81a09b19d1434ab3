namespace KaldiKlTree.Core.TimedPhones;

/// <summary>What aligners and corpora call silence and noise, in any case and with or without brackets.</summary>
internal static class SilenceNames
{
    private static readonly string[] Pauses = ["sil", "silence", "sp", "pau", "pause", "h#", "epi", "eps", "p:"];
    private static readonly string[] SpokenNoises = ["spn", "spoken_noise", "unk", "oov", "gbg", "garbage"];
    private static readonly string[] OtherNoises = ["nsn", "noise", "lau", "laughter", "brth", "breath"];

    /// <summary>The names to look for in a lang directory in place of a label, best first.</summary>
    /// <returns>Nothing if the label is neither silence nor noise.</returns>
    public static string[] KinOf(string label)
    {
        string name = Bare(label);
        return Pauses.Contains(name) ? Pauses
            : SpokenNoises.Contains(name) ? [.. SpokenNoises, .. OtherNoises]
            : OtherNoises.Contains(name) ? [.. OtherNoises, .. SpokenNoises]
            : [];
    }

    public static bool IsPause(string label) => Pauses.Contains(Bare(label));

    /// <summary>Both <c>[SIL]</c> and <c>!sil</c> become <c>sil</c>.</summary>
    public static string Bare(string label) => label.Trim('<', '>', '[', ']', '{', '}', '+', '!').ToLowerInvariant();
}
