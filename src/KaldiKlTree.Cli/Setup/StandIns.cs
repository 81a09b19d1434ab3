using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Cli.Commands.Trees;
using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.Setup;

/// <summary>
/// Wrapper scripts that have the names of Kaldi's programs and run ours. They are scripts and not symbolic links
/// because a build that is not native needs <c>dotnet</c> in front of it.
/// </summary>
internal static class StandIns
{
    private const string Signature = "# Written by 'kltree link'.";
    private const string Header = $"#!/bin/sh\n{Signature}\n";

    /// <summary>
    /// Kaldi's chain scripts run all of our programs through their launcher. This is the first program after those
    /// that they run themselves, and so the first to see both the tree and the user's environment.
    /// </summary>
    private const string Guarded = "gmm-init-model";

    private static readonly string[] Scoring = ["cluster-phones", "build-tree", "build-tree-two-level"];

    public static IReadOnlyList<string> Names { get; } =
        ["acc-tree-stats", "sum-tree-stats", "compile-questions", .. Scoring];

    /// <summary>The file that holds the stand-ins' choice of criterion, if one has been made.</summary>
    public static string ChoiceFileIn(string folder) => Path.Combine(folder, $"kltree{CriterionFile.Suffix}");

    /// <summary>Writes all the scripts, in place of earlier ones but never of another program.</summary>
    public static void Write(string folder, CriterionRecord choice)
    {
        IEnumerable<string> paths = Names.Append(Guarded).Select(name => Path.Combine(folder, name));
        if (paths.FirstOrDefault(IsForeignFile) is { } taken)
            throw new KlTreeException($"{taken}: exists, and 'kltree link' did not write it; choose an empty folder");

        Directory.CreateDirectory(folder);
        string choiceFile = ChoiceFileIn(folder);
        if (!choice.IsEmpty)
            Files.WriteText(choiceFile, text => CriterionFile.Write(text, choice));

        // The scripts name the file, so that a job which cannot see it fails and does not fall back on a default.
        string[] choiceOption = choice.IsEmpty ? [] : [$"{StatisticsOptionSet.ChoiceFileOption}={choiceFile}"];
        foreach (string name in Names)
        {
            string[] options = Scoring.Contains(name) ? choiceOption : [];
            WriteScript(folder, name, $"exec {ShellWords.Join([.. SelfCommand.Words, name, .. options])} \"$@\"");
        }

        WriteScript(folder, Guarded, GuardScript());
        if (choice.IsEmpty)
            File.Delete(choiceFile);
    }

    /// <summary>The line of shell that puts the folder first on the path.</summary>
    public static string PathLine(string folder) => $"export PATH={ShellWords.Quote(folder)}:$PATH";

    private static string GuardScript() => $$"""
        # Runs Kaldi's own {{Guarded}}, unless the tree is not of the kind that the environment asks for.
        if [ -n "${{Variables.PosteriorStatistics}}${{Variables.Criterion}}" ]; then
          {{ShellWords.Join([.. SelfCommand.Words, CheckCriterionCommand.CommandName])}} -- "$@" || exit
        fi
        set -f
        IFS=:
        for folder in $PATH; do
          program=${folder:-.}/{{Guarded}}
          [ -f "$program" ] && [ -x "$program" ] || continue
          head -c {{Header.Length}} "$program" | grep -qF "{{Signature}}" || exec "$program" "$@"
        done
        echo "ERROR ($0): Kaldi's {{Guarded}} is not on PATH; add Kaldi's folders in path.sh" >&2
        exit 127
        """;

    private static void WriteScript(string folder, string name, string body)
    {
        string path = Path.Combine(folder, name);
        Files.WriteText(path, text => text.Write($"{Header}{body}\n"));
        MakeExecutable(path);
    }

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
