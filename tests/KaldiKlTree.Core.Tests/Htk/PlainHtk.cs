using System.Text.RegularExpressions;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;

namespace KaldiKlTree.Core.Tests.Htk;

/// <summary>HTK's rules in their plainest form: spell each name out, and match it with a regular expression.</summary>
internal static class PlainHtk
{
    public static PhoneTable Table(params IEnumerable<string> phones) =>
        new(phones.Prepend("<eps>").Select((name, id) => (name, id)));

    public static Topology Topology(PhoneTable names, int states = 1) => HtkPhoneSet.LeftToRight(names, states);

    public static bool Matches(string pattern, string name) =>
        Regex.IsMatch(name, $"^{Regex.Escape(pattern).Replace(@"\*", ".*").Replace(@"\?", ".")}$");

    public static IEnumerable<(string Name, int[] Phones)> Triphones(PhoneTable names) =>
        from left in names.Phones.Prepend(0)
        from centre in names.Phones
        from right in names.Phones.Prepend(0)
        let name = (left > 0 ? $"{names.NameOf(left)}-" : "") + names.NameOf(centre)
        select (right > 0 ? $"{name}+{names.NameOf(right)}" : name, new[] { left, centre, right });

    public static string MacroOf(HtkTree tree, string name)
    {
        HtkBranch at = tree.Top;
        while (at.Macro is null)
        {
            (HtkQuestion question, HtkBranch no, HtkBranch yes) = tree.Splits[at.Split];
            at = question.Patterns.Any(pattern => Matches(pattern, name)) ? yes : no;
        }

        return at.Macro;
    }
}
