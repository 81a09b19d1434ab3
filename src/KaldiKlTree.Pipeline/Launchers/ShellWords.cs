using System.Buffers;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>Writes words so that a POSIX shell reads them back unchanged.</summary>
internal static class ShellWords
{
    private static readonly SearchValues<char> Plain =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+=:,./@%");

    public static string Quote(string word) =>
        word.Length > 0 && !word.ContainsAnyExcept(Plain) ? word : $"'{word.Replace("'", @"'\''")}'";

    public static string Join(params IEnumerable<string> words) => string.Join(' ', words.Select(Quote));
}
