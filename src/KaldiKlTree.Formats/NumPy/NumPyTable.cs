using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.NumPy;

/// <summary>
/// A table of <c>.npy</c> files, in a folder or a zip archive. Each key is a file's name less <c>.npy</c>, and the keys
/// come in byte order.
/// </summary>
/// <param name="warn">If given, a file that cannot be read is skipped with a warning.</param>
internal abstract class NumPyTable(Action<string>? warn) : TableReader
{
    public const string Extension = ".npy";

    private int _next;

    /// <summary>
    /// The entries to read. A location is a name within the folder or the archive. A caller may keep only some of them.
    /// </summary>
    public IReadOnlyList<ScriptEntry> Entries { get; set; } = [];

    /// <summary>Opens a table for which <see cref="TableSpecifier.IsNumPy"/> holds.</summary>
    public static NumPyTable OpenArrays(TableSpecifier table, IoOptions options)
    {
        Action<string>? warn = table.Permissive ? options.Warn : null;
        return table.NpyFolder is { } folder ? new NpyFolder(folder, warn) : NpzArchive.Open(table.NpzFile!, warn);
    }

    /// <summary>Whether a name is that of an array, and not of the <c>._</c> file that macOS puts beside one.</summary>
    public static bool IsArrayName(string name) =>
        name.EndsWith(Extension, StringComparison.OrdinalIgnoreCase)
        && !Path.GetFileName(name).StartsWith("._", StringComparison.Ordinal);

    /// <summary>The file on disk that holds an entry.</summary>
    public abstract string FileOf(ScriptEntry entry);

    protected abstract void Load(ScriptEntry entry, MatrixRecord matrix);

    /// <summary>Makes the entries of some names, in byte order of their keys.</summary>
    /// <exception cref="KlTreeException">A name cannot be a key, or two give the same key.</exception>
    protected List<ScriptEntry> EntriesOf(IEnumerable<string> names)
    {
        List<ScriptEntry> entries = [];
        foreach (string name in names.OrderBy(KeyOf, ByteText.Comparer).ThenBy(name => name, ByteText.Comparer))
        {
            string key = KeyOf(name);
            if (key.Length == 0 || key.AsSpan().ContainsAnyInRange('\0', ' '))
                throw Error($"{Quoted(name)} gives no key, which is one word without spaces; rename it");
            if (entries is [.., var previous] && previous.Key == key)
                throw Error($"{Quoted(previous.Location)} and {Quoted(name)} give the same key; remove or rename one");
            entries.Add(new ScriptEntry(key, name, Line: entries.Count + 1));
        }

        return entries;

        static string KeyOf(string name) => name[..^Extension.Length];

        static string Quoted(string name) => $"'{ByteText.Printable(name, 200)}'";
    }

    protected KaldiFormatException Error(string problem) => new(Name, null, null, problem);

    protected sealed override bool TryReadEntry(ITableRecord record, [NotNullWhen(true)] out string? key)
    {
        if (record is not MatrixRecord matrix)
            throw Error($"expected {record.ArchiveKind}, found NumPy arrays, which are read only as matrices");

        while (_next < Entries.Count)
        {
            ScriptEntry entry = Entries[_next++];
            try
            {
                Load(entry, matrix);
                key = entry.Key;
                return true;
            }
            catch (KlTreeException error) when (warn is not null)
            {
                warn($"{error.Message} (skipped, as the 'p' option allows)");
            }
        }

        key = null;
        return false;
    }
}
