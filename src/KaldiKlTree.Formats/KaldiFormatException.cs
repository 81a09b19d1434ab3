using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats;

/// <summary>
/// Content that breaks its format. Reads as
/// <c>feats.ark: key 'utt-017', byte 5120: expected a row count of 0 or more, found -3</c>.
/// </summary>
public sealed class KaldiFormatException : KlTreeException
{
    /// <param name="file">The file or command.</param>
    /// <param name="key">The key of the table entry, if there is one.</param>
    /// <param name="place">The byte or line, such as <c>line 7</c>; null if the whole file is at fault.</param>
    /// <param name="problem">What was expected, what was found, and the cure.</param>
    internal KaldiFormatException(string file, string? key, string? place, string problem)
        : base($"{file}: {Locate(key, place)}{problem}")
    {
        FileName = file;
        Key = key;
    }

    /// <summary>The file, as the message names it. For a command or a stream, this is a description.</summary>
    public string FileName { get; }

    /// <summary>The key of the table entry, or null if the fault lies in none.</summary>
    public string? Key { get; }

    private static string Locate(string? key, string? place) => (key, place) switch
    {
        (null, null) => "",
        (null, _) => $"{place}: ",
        (_, null) => $"key '{ByteText.Printable(key, 200)}': ",
        _ => $"key '{ByteText.Printable(key, 200)}', {place}: ",
    };
}
