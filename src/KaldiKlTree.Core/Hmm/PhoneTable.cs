using System.Globalization;

namespace KaldiKlTree.Core.Hmm;

/// <summary>The names of phones, as in <c>phones.txt</c>. Id 0 is the edge of an utterance.</summary>
internal sealed class PhoneTable
{
    private const int MaxInMessage = 12;

    private readonly SortedDictionary<int, string> _names = [];
    private readonly Dictionary<string, int> _ids = new(StringComparer.Ordinal);

    /// <exception cref="ArgumentException">A name or an id occurs twice.</exception>
    public PhoneTable(IEnumerable<(string Name, int Id)> phones)
    {
        foreach ((string name, int id) in phones)
        {
            _names.Add(id, name);
            _ids.Add(name, id);
        }
    }

    /// <summary>The table to use where no names are at hand: it shows every phone as its number.</summary>
    public static PhoneTable Unnamed { get; } = new([]);

    /// <summary>What messages call the table: its file, if it has one.</summary>
    public string Source { get; init; } = "the table of phones";

    public int Count => _names.Count;

    /// <summary>All entries in order of id, disambiguation symbols and id 0 among them.</summary>
    public IEnumerable<(string Name, int Id)> Entries => _names.Select(entry => (entry.Value, entry.Key));

    /// <summary>The ids of real phones, ascending: neither 0 nor disambiguation symbols such as <c>#1</c>.</summary>
    public IEnumerable<int> Phones =>
        _names.Where(entry => entry.Key > 0 && !IsDisambiguation(entry.Value)).Select(entry => entry.Key);

    public bool Contains(int id) => _names.ContainsKey(id);

    public bool TryGetId(string name, out int id) => _ids.TryGetValue(name, out id);

    /// <summary>The phone's name, or its number if it has none.</summary>
    public string NameOf(int id) =>
        _names.TryGetValue(id, out string? name) ? name : id.ToString(CultureInfo.InvariantCulture);

    /// <summary>A list of phones short enough for a message, such as <c>AA (7), AE (8) and 30 more</c>.</summary>
    public string Describe(params IEnumerable<int> ids)
    {
        int[] all = [.. ids];
        string listed = string.Join(
            ", ", all.Take(MaxInMessage).Select(id => Contains(id) ? $"{NameOf(id)} ({id})" : NameOf(id)));
        return all.Length > MaxInMessage ? $"{listed} and {all.Length - MaxInMessage} more" : listed;
    }

    private static bool IsDisambiguation(string name) => name is ['#', _, ..] && name.Skip(1).All(char.IsAsciiDigit);
}
