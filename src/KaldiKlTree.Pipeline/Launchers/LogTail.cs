using System.Text;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Launchers;

/// <summary>The last lines of what another program wrote, indented to stand within a message.</summary>
internal static class LogTail
{
    private const int MaxLines = 10, MaxBytes = 8192;

    /// <summary>The introduction and the lines; or nothing, if the text is blank.</summary>
    public static string Of(string text, string introduction)
    {
        string[] lines = text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return lines is [] ? "" : string.Join("\n  | ", [introduction, .. lines.TakeLast(MaxLines)]);
    }

    /// <summary>Likewise for the end of a file, which may be missing.</summary>
    public static string OfFile(string path, string introduction) => Of(Read(path), introduction);

    /// <summary>The end of a file as it stands; empty if the file is missing.</summary>
    public static string Read(string path)
    {
        string text = "";
        IoErrors.Ignore(() =>
        {
            using FileStream file = SharedFile.OpenRead(path);
            file.Position = Math.Max(0, file.Length - MaxBytes);
            text = new StreamReader(file, Encoding.UTF8).ReadToEnd();
        });
        return text;
    }
}
