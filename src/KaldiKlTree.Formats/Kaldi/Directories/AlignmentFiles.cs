using System.Globalization;
using System.Text.RegularExpressions;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Directories;

/// <summary>
/// Finds the archives of an alignment directory by their names. Kaldi writes <c>ali.JOB.gz</c>. The Montreal Forced
/// Aligner writes <c>ali.DICTIONARY.JOB.ark</c> or <c>ali.JOB.ark</c>, and no <c>num_jobs</c>.
/// </summary>
internal static partial class AlignmentFiles
{
    /// <summary>The archives in order of job and dictionary. Kaldi's, if there are any, hide the others.</summary>
    public static (string Name, int Job)[] Find(string directory)
    {
        string[] names = NamesIn(directory);
        return Matching(names, KaldiArchive()) is [_, ..] kaldis ? kaldis : Matching(names, MontrealArchive());
    }

    /// <summary>The first job that is skipped among some archives, whose jobs count from 0 or 1.</summary>
    public static int? FirstGap((string Name, int Job)[] archives)
    {
        int expected = 1;
        foreach ((_, int job) in archives)
        {
            if (job > expected)
                return expected;
            expected = job + 1;
        }

        return null;
    }

    /// <summary>A shell command that turns the directory's lattices into alignments; null if it has none.</summary>
    public static string? CommandForLattices(string directory)
    {
        string[] names = NamesIn(directory);
        if (Array.Find(names, Lattice().IsMatch) is not { } lattice)
            return null;

        // Only chain models subsample, and their scores need no scaling.
        string scale = names.Contains(AlignmentDirectory.SubsamplingFile) ? "1.0" : "0.1";
        string extension = Path.GetExtension(lattice);
        (string input, string output) =
            extension == ".gz" ? ("gunzip -c $f|", "|gzip -c >ali${f#lat}") : ("$f", "ali${f#lat}");

        // A decoding directory lies inside that of its model.
        string model = AlignmentDirectory.ModelFile;
        bool modelIsAbove = !names.Contains(model) && File.Exists(PhysicalPath.Resolve($"{directory}/../{model}"));
        string link = modelIsAbove ? $" && ln -s ../{model} ." : "";
        return $"(cd '{directory.Replace("'", @"'\''")}'{link} && for f in lat.*{extension}; do "
            + $"lattice-best-path --acoustic-scale={scale} \"ark:{input}\" ark:/dev/null \"ark:{output}\"; done)";
    }

    /// <summary>The names of a directory's files, in ordinal order.</summary>
    public static string[] NamesIn(string directory) =>
    [
        .. new DirectoryInfo(PhysicalPath.ForOpening(directory)).GetFiles().Select(file => file.Name)
            .Order(StringComparer.Ordinal),
    ];

    private static (string Name, int Job)[] Matching(string[] names, Regex pattern) =>
    [
        .. from name in names
           let match = pattern.Match(name)
           where match.Success
           let job = int.Parse(match.Groups["job"].Value, CultureInfo.InvariantCulture)
           orderby job
           select (name, job),
    ];

    [GeneratedRegex(@"^ali\.(?<job>[0-9]{1,6})\.gz$")]
    private static partial Regex KaldiArchive();

    [GeneratedRegex(@"^ali\.([^.]+\.)?(?<job>[0-9]{1,6})\.ark$")]
    private static partial Regex MontrealArchive();

    [GeneratedRegex(@"^lat\.([^.]+\.)?[0-9]+\.(gz|ark)$")]
    private static partial Regex Lattice();
}
