using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>
/// Finds a table's entries by key. An archive is read only as far as needed, and the entries read stay in memory unless
/// the options <c>cs</c> or <c>o</c> promise that they will not be requested later. Records are never reused.
/// </summary>
internal sealed class RandomAccessTable<T> : IDisposable
    where T : class, ITableRecord, new()
{
    private readonly TableSpecifier _table;
    private readonly TableReader _reader;
    private readonly Dictionary<string, ScriptEntry>? _index;

    // A null value marks a key whose record was already returned and released under the 'o' option.
    private readonly Dictionary<string, T?> _cache = [];
    private readonly Queue<string> _cachedKeys = [];
    private string? _lastRead;
    private string? _lastAsked;
    private bool _ended;

    /// <param name="rspecifier">The table.</param>
    /// <param name="options">What may be done to read it.</param>
    /// <param name="once">Whether the caller promises what the <c>o</c> option does.</param>
    public RandomAccessTable(string rspecifier, IoOptions options, bool once = false)
    {
        _table = TableSpecifier.ForReading(rspecifier);
        Once = once || _table.Once;
        _reader = TableReader.Open(_table, options);
        try
        {
            _index = (_reader as ScriptReader)?.ReadIndex();
        }
        catch
        {
            _reader.Dispose();
            throw;
        }

        Count = _index?.Count ?? 0;
        FirstKey = _index?.Keys.FirstOrDefault();
    }

    /// <summary>Takes over a table that is open, and is not an scp file.</summary>
    public RandomAccessTable(TableSpecifier table, TableReader reader)
    {
        _table = table;
        _reader = reader;
        Once = table.Once;
    }

    /// <summary>The name for messages.</summary>
    public string Name => _reader.Name;

    /// <summary>The entries met so far: all of them after <see cref="Finish"/>.</summary>
    public int Count { get; private set; }

    /// <summary>An example key, for the message when the keys of two tables do not match.</summary>
    public string? FirstKey { get; private set; }

    private bool Once { get; }

    /// <inheritdoc cref="TableReader.PlaceOf"/>
    public string PlaceOf(string key) => _reader.PlaceOf(key);

    public bool TryGet(string key, [NotNullWhen(true)] out T? record)
    {
        if (_index is not null)
        {
            record = new T();
            return _index.TryGetValue(key, out ScriptEntry entry) && ((ScriptReader)_reader).TryLoad(entry, record);
        }

        if (_table.CalledSorted)
            EvictBefore(key);
        while (!_cache.ContainsKey(key) && !HasPassed(key) && TryReadNext(record = new T(), out string? next))
            AddToCache(next, record);

        if (!_cache.TryGetValue(key, out record))
            return false;
        if (record is null)
            throw Error(key, "it is asked for twice, but may be read only once; remove one from the other table");
        if (Once)
            _cache[key] = null;
        return true;
    }

    /// <summary>
    /// Reads the rest of an archive. Only then is it certain that its command succeeded, and that no key was missed
    /// because of an untrue <c>s</c> option.
    /// </summary>
    public void Finish()
    {
        for (var scratch = new T(); _index is null && TryReadNext(scratch, out _);)
        {
        }
    }

    public void Dispose() => _reader.Dispose();

    private bool HasPassed(string key) =>
        _table.Sorted && _lastRead is not null && ByteText.Compare(_lastRead, key) > 0;

    private bool TryReadNext(T record, [NotNullWhen(true)] out string? key)
    {
        key = null;
        if (_ended || !_reader.TryRead(record, out key))
        {
            _ended = true;
            return false;
        }

        if (HasPassed(key))
            throw new KlTreeException(TableReader.Unsorted(Name, _lastRead!, key));
        if (key == _lastRead || _cache.ContainsKey(key))
            throw Error(key, "it occurs twice, so its value is ambiguous; remove one");
        _lastRead = key;
        FirstKey ??= key;
        Count++;
        return true;
    }

    private void AddToCache(string key, T record)
    {
        if (_table.CalledSorted && ByteText.Compare(key, _lastAsked!) < 0)
            return;
        _cache.Add(key, record);
        if (_table.CalledSorted)
            _cachedKeys.Enqueue(key);
    }

    private void EvictBefore(string key)
    {
        if (_lastAsked is not null && ByteText.Compare(_lastAsked, key) > 0)
        {
            throw Error(
                key,
                $"it is asked for after '{ByteText.Printable(_lastAsked, 200)}', but the 'cs' option promises byte " +
                "order; sort the other table with LC_ALL=C, or drop the option");
        }

        _lastAsked = key;
        while (_cachedKeys.TryPeek(out string? oldest) && ByteText.Compare(oldest, key) < 0)
            _cache.Remove(_cachedKeys.Dequeue());
    }

    private KaldiFormatException Error(string key, string problem) => new(Name, key, null, problem);
}
