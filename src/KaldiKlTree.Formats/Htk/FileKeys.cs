using System.Buffers;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Turns HTK's file names into the keys of a Kaldi table, and back, and lets no key occur twice.</summary>
internal sealed class FileKeys
{
    private static readonly SearchValues<char> Special = SearchValues.Create("/\\*?=[\"\0");

    private readonly Dictionary<string, string> _sources = [];

    /// <summary>The base name less its extension.</summary>
    /// <param name="path">A path or an MLF's pattern, with either kind of slash.</param>
    /// <param name="place">Where it stands, for messages.</param>
    public string KeyOf(string path, string place)
    {
        string name = path[(path.LastIndexOf(path.Contains('/') ? '/' : '\\') + 1)..];
        string shown = ByteText.Printable(path, 200);
        string key = name.LastIndexOf('.') is >= 0 and int dot ? name[..dot] : name;
        if (key.Length == 0 || key.AsSpan().ContainsAnyInRange('\0', ' '))
        {
            throw new KlTreeException(
                $"{place}: the key from '{shown}' would be empty or hold white space; rename the file");
        }

        if (!_sources.TryAdd(key, shown))
        {
            throw new KlTreeException(
                $"{place}: '{_sources[key]}' and '{shown}' both have the key '{ByteText.Printable(key)}'; rename one");
        }

        return key;
    }

    /// <summary>The name of a key's file, which HTK must take literally in scripts and patterns.</summary>
    public string FileOf(string key, string extension)
    {
        string shown = ByteText.Printable(key, 200);
        if (key.AsSpan().ContainsAny(Special))
        {
            throw new KlTreeException(
                $"key '{shown}' cannot name an HTK file, as it holds one of / \\ * ? = [ \"; rename it");
        }

        if (!_sources.TryAdd(key, shown))
            throw new KlTreeException($"key '{shown}' occurs twice, and HTK would see only one of them; remove one");
        return $"{key}.{extension.TrimStart('.')}";
    }
}
