using System.Buffers;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Turns HTK's file names into the keys of a Kaldi table, and back, and lets no key occur twice.</summary>
/// <param name="folders">How many folders of a path its key keeps.</param>
internal sealed class FileKeys(int folders = 0)
{
    private static readonly SearchValues<char> Special = SearchValues.Create("/\\*?=[\"\0");

    private readonly Dictionary<string, string> _sources = [];

    /// <summary>The base name less its extension, after the folders to keep: s1/sa1.mfc may give s1_sa1.</summary>
    /// <param name="path">A path or an MLF's pattern, with either kind of slash.</param>
    /// <param name="place">Where it stands, for messages.</param>
    public string KeyOf(string path, string place)
    {
        string[] parts = path.Split('/', '\\');
        string name = parts[^1];
        string shown = ByteText.Printable(path, 200);
        string key = name.LastIndexOf('.') is >= 0 and int dot ? name[..dot] : name;
        if (folders > 0 && key.Length > 0)
            key = $"{string.Join('_', LastFolders(parts, shown, place))}_{key}";
        if (key.Length == 0 || key.AsSpan().ContainsAnyInRange('\0', ' '))
        {
            throw new KlTreeException(
                $"{place}: the key from '{shown}' would be empty or hold white space; rename the file");
        }

        if (!_sources.TryAdd(key, shown))
        {
            throw new KlTreeException(
                $"{place}: '{_sources[key]}' and '{shown}' both have the key '{ByteText.Printable(key)}'; rename one"
                + (_sources[key] == shown ? "" : $", or keep their folders with {Setting.KeyFolders.Is(folders + 1)}"));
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

    private string[] LastFolders(string[] parts, string shown, string place)
    {
        string[] last = [.. parts.SkipLast(1).Where(part => part is not ("" or ".")).TakeLast(folders)];
        if (last.Length < folders || Array.Exists(last, part => part == ".." || part.AsSpan().ContainsAny('*', '?')))
        {
            throw new KlTreeException(
                $"{place}: '{shown}' does not name the folders for {Setting.KeyFolders.Is(folders)}; lower it, or "
                + "write longer paths (HVite keeps them if it is run without -l)");
        }

        return last;
    }
}
