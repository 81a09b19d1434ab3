using System.Buffers;
using System.Diagnostics.CodeAnalysis;

namespace KaldiKlTree.Core.Hmm;

/// <summary>
/// Symbols and their ids, as in <c>phones.txt</c> and <c>words.txt</c>. It does not change once made.
/// </summary>
public sealed class SymbolTable
{
    private static readonly SearchValues<char> Separators = SearchValues.Create(" \t\n\v\f\r\0");

    private readonly Dictionary<string, int> _ids = new(StringComparer.Ordinal);
    private readonly Dictionary<int, string> _symbols = [];

    /// <summary>Makes a table.</summary>
    /// <param name="entries">Each symbol with its id, in any order.</param>
    /// <exception cref="ArgumentException">
    /// There is no entry, a symbol is not one word, an id is negative, or either occurs twice.
    /// </exception>
    public SymbolTable(IEnumerable<(string Symbol, int Id)> entries)
    {
        ArgumentNullException.ThrowIfNull(entries);
        Entries = [.. entries.OrderBy(entry => entry.Id)];
        if (Entries.Count == 0)
            throw new ArgumentException("A table needs at least one symbol.", nameof(entries));

        foreach ((string symbol, int id) in Entries)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(id, nameof(entries));
            if (string.IsNullOrEmpty(symbol) || symbol.AsSpan().ContainsAny(Separators))
                throw new ArgumentException($"The symbol of id {id} is not one word.", nameof(entries));
            if (!_ids.TryAdd(symbol, id) || !_symbols.TryAdd(id, symbol))
                throw new ArgumentException($"The symbol '{symbol}' or its id {id} occurs twice.", nameof(entries));
        }
    }

    /// <summary>All symbols in order of id, <c>&lt;eps&gt;</c> and disambiguation symbols among them.</summary>
    public IReadOnlyList<(string Symbol, int Id)> Entries { get; }

    /// <summary>The id of a symbol.</summary>
    /// <param name="symbol">The symbol. Case matters.</param>
    /// <exception cref="ArgumentNullException">The symbol is null.</exception>
    /// <exception cref="KeyNotFoundException">The table lacks it.</exception>
    public int this[string symbol] => _ids[symbol];

    /// <summary>The symbol of an id.</summary>
    /// <param name="id">The id.</param>
    /// <exception cref="KeyNotFoundException">The table lacks it.</exception>
    public string this[int id] => _symbols[id];

    /// <summary>Finds the id of a symbol.</summary>
    /// <param name="symbol">The symbol. Case matters.</param>
    /// <param name="id">Its id, if it has one.</param>
    /// <returns>False if the table lacks the symbol.</returns>
    /// <exception cref="ArgumentNullException">The symbol is null.</exception>
    public bool TryGetId(string symbol, out int id) => _ids.TryGetValue(symbol, out id);

    /// <summary>Finds the symbol of an id.</summary>
    /// <param name="id">The id.</param>
    /// <param name="symbol">Its symbol, if it has one.</param>
    /// <returns>False if the table lacks the id.</returns>
    public bool TryGetSymbol(int id, [NotNullWhen(true)] out string? symbol) => _symbols.TryGetValue(id, out symbol);

    /// <exception cref="ArgumentException">An id is too large for a phone.</exception>
    internal PhoneTable AsPhones(string parameter) => Entries[^1].Id <= Limits.PhoneId
        ? new PhoneTable(Entries)
        : throw new ArgumentException($"No phone has an id above {Limits.PhoneId}.", parameter);
}
