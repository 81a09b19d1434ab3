using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>Frames and directories as other programs leave them must give the tree that Kaldi's recipe makes.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class ForeignInputTests
{
    [TestCase("npy:", "all")]
    [TestCase("npy:", "JOB")]
    [TestCase("npz:", "all.npz")]
    [TestCase("npz:", "JOB.npz")]
    public void NumPy_arrays_give_Kaldis_tree(string prefix, string name)
    {
        using var tie = new TieCase("feats");
        SaveArrays(tie);
        tie.Table = prefix + tie[name];
        tie.Tie(TieCase.AsKaldi).Succeeded();
        tie.AssertIsKaldis();
    }

    [Test]
    public void A_changed_array_repeats_only_its_job()
    {
        using var tie = new TieCase("feats");
        SaveArrays(tie);
        tie.Table = $"npy:{tie["all"]}";
        string[] options = [.. TieCase.AsKaldi, "--cleanup=false"];
        tie.Tie(options).Succeeded();
        Assert.That(TieCase.JobsRun(tie.Tie(options).Succeeded()), Does.Not.ContainKey("accumulate"));

        File.SetLastWriteTimeUtc(Directory.GetFiles(tie["all"])[0], DateTime.UtcNow.AddHours(1));
        Assert.That(TieCase.JobsRun(tie.Tie(options).Succeeded())["accumulate"], Is.EqualTo(1));
    }

    [TestCase("ali.1.gz", "ali.2.gz")]
    [TestCase("ali.1.1.ark", "ali.1.2.ark")]
    [TestCase("ali.english.0.ark", "ali.english.1.ark")]
    [TestCase("ali.0.ark", "ali.1.ark")]
    public void Archives_are_found_without_num_jobs_and_a_model_serves_as_topo(string first, string second)
    {
        using var tie = new TieCase("feats");
        File.Delete(tie["ali/num_jobs"]);
        File.Delete(tie["lang/topo"]);
        File.Move(tie["ali/ali.1.gz"], tie[$"ali/{first}"]);
        File.Move(tie["ali/ali.2.gz"], tie[$"ali/{second}"]);
        tie.Tie(TieCase.AsKaldi).Succeeded();

        // The comparison looks for the input under Kaldi's name.
        File.Move(tie[$"ali/{second}"], tie["ali/ali.2.gz"]);
        tie.AssertIsKaldis();
    }

    /// <summary>As in its <c>dictionary/phones</c>: all files side by side, and no list of silences.</summary>
    [Test]
    public void The_Montreal_Forced_Aligners_phones_serve_as_a_lang_directory()
    {
        using var tie = new TieCase("feats");
        foreach (string name in new[] { "roots.int", "sets.int", "extra_questions.int" })
            File.Move(tie[$"lang/phones/{name}"], tie[$"lang/{name}"]);
        Directory.Delete(tie["lang/phones"], recursive: true);
        foreach (string name in new[] { "lang/phones.txt", "ali/phones.txt" })
            tie.Write(name, File.ReadAllText(tie[name]).Replace("SIL", "sil"));

        tie.Tie(TieCase.AsKaldi).Succeeded();
        tie.AssertIsKaldis();
    }

    [Test]
    public void The_folder_above_such_phones_gets_their_path()
    {
        using var tie = new TieCase();
        foreach (string name in new[] { "phones.txt", "topo" })
            File.Move(tie[$"lang/{name}"], tie[$"lang/phones/{name}"]);
        Assert.That(tie.Tie().Failed(), Does.Contain($"give {tie["lang/phones"]}"));
    }

    [Test]
    public void A_gap_among_Kaldis_jobs_is_an_error_without_num_jobs_too()
    {
        using var tie = new TieCase();
        File.Delete(tie["ali/num_jobs"]);
        File.Move(tie["ali/ali.2.gz"], tie["ali/ali.3.gz"]);
        Assert.That(tie.Tie().Failed(), Does.StartWith($"{tie["ali/ali.2.gz"]}: no such file"));
    }

    [Test]
    public void Other_probabilities_in_the_topology_keep_the_states()
    {
        using var tie = new TieCase("feats");
        tie.Write("lang/topo", File.ReadAllText(tie["lang/topo"]).Replace("0.75", "0.7500001"));
        Assert.That(tie.Tie(TieCase.AsKaldi).Succeeded().Warnings, Has.None.Contains("other HMMs"));
        TieCase.AssertSameBytes(tie.Output("tree"), TieCase.Prompts("expected/recipe.tree"));
    }

    [Test]
    public void Lattices_get_the_command_that_makes_alignments()
    {
        using var tie = new TieCase();
        File.Move(tie["ali/ali.1.gz"], tie["ali/lat.1.gz"]);
        File.Move(tie["ali/ali.2.gz"], tie["ali/lat.2.gz"]);
        Assert.That(tie.Tie().Failed(), Does.Contain("found lattices").And.Contain("lattice-best-path"));
    }

    [Test]
    public void A_dangling_link_and_an_LFS_pointer_are_named(
        [Values("ali/final.mdl", "ali/ali.2.gz", "ali/num_jobs", "lang/phones.txt", "frames/1.ark")] string name)
    {
        using var tie = new TieCase();
        tie.Write(name, "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n");
        Assert.That(tie.Tie().Failed(), Does.Contain(tie[name]).And.Contain("git lfs pull"));

        File.Delete(tie[name]);
        File.CreateSymbolicLink(tie[name], "gone");
        Assert.That(tie.Tie().Failed(), Does.Contain(tie[name]).And.Contain("a link to gone"));
    }

    /// <summary>Saves the frames as the folders <c>1</c>, <c>2</c> and <c>all</c>, and each as an archive.</summary>
    private static void SaveArrays(TieCase tie)
    {
        foreach (string job in (string[])["1", "2"])
        {
            using var table = TableReader.Open($"ark:{tie[$"frames/{job}.ark"]}", IoOptions.Default);
            for (var matrix = new MatrixRecord(); table.TryRead(matrix, out string? key);)
            {
                foreach (string folder in (string[])[job, "all"])
                    File.WriteAllBytes($"{Directory.CreateDirectory(tie[folder]).FullName}/{key}.npy", AsNpy(matrix));
            }
        }

        foreach (string folder in (string[])["1", "2", "all"])
            ZipFile.CreateFromDirectory(tie[folder], tie[$"{folder}.npz"]);
    }

    private static byte[] AsNpy(MatrixRecord matrix)
    {
        string text = $"{{'descr': '<f4', 'fortran_order': False, 'shape': ({matrix.Rows}, {matrix.Columns}), }}\n";
        byte[] header = Encoding.Latin1.GetBytes($"\u0093NUMPY\u0001\0{(char)text.Length}\0{text}");
        return [.. header, .. MemoryMarshal.AsBytes(matrix.ToArray().AsSpan())];
    }
}
