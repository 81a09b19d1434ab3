using System.Text.RegularExpressions;

namespace KaldiKlTree.Cli.Tests;

public sealed partial class ReadmeTests
{
    /// <summary>
    /// Runs the <c>sh</c> blocks in order, in a folder that looks like the checkout. The lines that clone, build and
    /// test are left to <c>scripts/check-installs</c> and to CI itself.
    /// </summary>
    [Test]
    public void The_commands_that_the_readme_shows_work()
    {
        string readme = File.ReadAllText(Path.Combine(TestPaths.Repository, "README.md"));
        string script = Building().Replace(string.Concat(Block().Matches(readme).Select(m => m.Groups[1].Value)), "");
        using var folder = new TempFolder();
        File.CreateSymbolicLink(folder["testdata"], TestPaths.TestData(""));
        Directory.CreateDirectory(folder["scripts"]);
        File.CreateSymbolicLink(folder["scripts/kltree"], KlTree.Executable);

        KlTree.Shell("bash -e -o pipefail -c \"$SCRIPT\"", folder.Root, ("SCRIPT", script), ("HOME", folder.Root))
            .Succeeded();

        Assert.That(Directory.GetFiles(folder["exp"], "report.html", SearchOption.AllDirectories), Is.Not.Empty);
    }

    [Test]
    public void Links_in_the_manual_lead_to_files()
    {
        IEnumerable<string> targets =
            from page in Directory.GetFiles(Path.Combine(TestPaths.Repository, "docs"), "*.md")
                .Append(Path.Combine(TestPaths.Repository, "README.md"))
            from link in LocalLink().Matches(File.ReadAllText(page))
            select Path.GetFullPath(link.Groups[1].Value, Path.GetDirectoryName(page)!);

        Assert.That(targets.Where(target => !Path.Exists(target)), Is.Empty);
    }

    [GeneratedRegex(@"^```sh\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"^(git clone|cd KaldiKlTree|dotnet|scripts/(test|publish))\b.*", RegexOptions.Multiline)]
    private static partial Regex Building();

    [GeneratedRegex(@"\]\(([\w./-]+)[#)]")]
    private static partial Regex LocalLink();
}
