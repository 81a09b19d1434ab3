using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.Setup;

/// <summary>
/// Wrapper scripts that have the names of Kaldi's programs and run ours. They are scripts and not symbolic links
/// because a build that is not native needs <c>dotnet</c> in front of it.
/// </summary>
internal static class StandIns
{
    private const string Header = "#!/bin/sh\n# Written by 'kltree link'.\n";

    public static IReadOnlyList<string> Names { get; } =
    [
        "acc-tree-stats", "sum-tree-stats", "cluster-phones", "compile-questions", "build-tree", "build-tree-two-level",
    ];

    /// <summary>Writes all the scripts, in place of earlier ones but never of another program.</summary>
    public static void Write(string folder)
    {
        if (Names.Select(name => Path.Combine(folder, name)).FirstOrDefault(IsForeignFile) is { } taken)
            throw new KlTreeException($"{taken}: exists, and 'kltree link' did not write it; choose an empty folder");

        Directory.CreateDirectory(folder);
        foreach (string name in Names)
        {
            string path = Path.Combine(folder, name);
            using var script = Output.CreateFile(path);
            script.Write(ByteText.Encode($"{Header}exec {ShellWords.Join([.. SelfCommand.Words, name])} \"$@\"\n"));
            script.Commit();
            MakeExecutable(path);
        }
    }

    /// <summary>The line of shell that puts the folder first on the path.</summary>
    public static string PathLine(string folder) => $"export PATH={ShellWords.Quote(folder)}:$PATH";

    private static bool IsForeignFile(string path)
    {
        if (!Path.Exists(path))
            return false;
        using var file = new ByteReader(Input.OpenFile(path), path);
        return !file.Peek(Header.Length).StartsWith(ByteText.Encode(Header));
    }

    /// <summary>Lets whoever may read the file run it.</summary>
    private static void MakeExecutable(string path)
    {
        const UnixFileMode Readers = UnixFileMode.UserRead | UnixFileMode.GroupRead | UnixFileMode.OtherRead;
        if (OperatingSystem.IsWindows())
            return;
        UnixFileMode mode = File.GetUnixFileMode(path);
        File.SetUnixFileMode(path, mode | (UnixFileMode)((int)(mode & Readers) >> 2));
    }
}
