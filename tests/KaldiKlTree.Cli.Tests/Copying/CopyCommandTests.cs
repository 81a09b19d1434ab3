using System.Globalization;

namespace KaldiKlTree.Cli.Tests.Copying;

internal sealed class CopyCommandTests
{
    [TestCase("float.ark", "ark", "float.ark")]
    [TestCase("float.ark", "ark,t", "text.ark")]
    [TestCase("text.ark", "ark,t", "text.ark")]
    [TestCase("empty.ark", "ark", "empty.ark")]
    [TestCase("double.ark", "ark", "double.decoded.ark")]
    [TestCase("cm.ark", "ark", "cm.decoded.ark")]
    [TestCase("cm2.ark", "ark", "cm2.decoded.ark")]
    [TestCase("cm3.ark", "ark", "cm3.decoded.ark")]
    [TestCase("automatic.ark", "ark", "automatic.decoded.ark")]
    public void Every_encoding_reads_to_kaldis_values(string input, string form, string expected) =>
        Assert.That(Copy("copy-feats", $"ark:{PathOf(input)}", $"{form}:-"), Is.EqualTo(BytesOf(expected)));

    [TestCase("copy-feats scp:ranges.scp", "ranges.decoded.ark")]
    [TestCase("copy-feats scp:cm.scp", "cm.decoded.ark")]
    [TestCase("copy-int-vector scp:ali.scp", "ali.ark")]
    public void Kaldis_scripts_read_to_kaldis_values(string command, string expected) => Assert.That(
        KlTree.Shell($"kltree {command} ark:-", PathOf("")).Succeeded().OutputBytes, Is.EqualTo(BytesOf(expected)));

    [Test]
    public void One_archive_may_mix_all_encodings()
    {
        string[] names = ["cm", "double", "cm3", "automatic", "cm2"];
        byte[] mixed = [.. names.SelectMany(name => BytesOf($"{name}.ark"))];

        Assert.That(
            KlTree.RunWithInput(mixed, "copy-feats", "ark:-", "ark:-").Succeeded().OutputBytes,
            Is.EqualTo(names.SelectMany(name => BytesOf($"{name}.decoded.ark"))));
    }

    [TestCase(2, "cm.ark")]
    [TestCase(3, "cm2.ark")]
    [TestCase(5, "cm3.ark")]
    public void Compression_gives_kaldis_bytes(int method, string expected) => Assert.That(
        Copy("copy-feats", "--compress", $"--compression-method={method}", $"ark:{PathOf("float.ark")}", "ark:-"),
        Is.EqualTo(BytesOf(expected)));

    [Test]
    public void An_archive_comes_with_kaldis_script_and_its_lengths()
    {
        using var folder = new TempFolder();
        KlTree.Shell(
            $"kltree copy-feats --write-num-frames=ark,t:n ark:'{PathOf("float.ark")}' ark,scp:float.ark,float.scp",
            folder.Root).Succeeded();

        // The offsets in Kaldi's script leave room for so many rows of 39 floats.
        Assert.That(File.ReadAllBytes(folder["float.scp"]), Is.EqualTo(BytesOf("float.scp")));
        Assert.That(File.ReadAllText(folder["n"]), Does.StartWith("activated 13 \nadded 9 \n"));
    }

    [Test]
    public void Exact_text_reads_back_to_the_same_bytes()
    {
        byte[] text = Copy("copy-feats", "--exact-text", $"ark:{PathOf("float.ark")}", "ark,t:-");

        Assert.That(
            KlTree.RunWithInput(text, "copy-feats", "ark:-", "ark:-").OutputBytes,
            Is.EqualTo(BytesOf("float.ark")));
    }

    [TestCase("echo $key htk/$key.fea", "scp")]
    [TestCase("printf '%s ' $key; cat htk/$key.fea", "ark")]
    public void Kaldis_htk_files_read_back_to_its_matrices(string entry, string form)
    {
        string table = $"for key in activated added agent-alreadyon; do {entry}; done";

        Assert.That(
            KlTree.Shell($"{table} | kltree copy-feats --htk-in {form}:- ark:-", PathOf("")).Succeeded().OutputBytes,
            Is.EqualTo(BytesOf("float.ark")));
    }

    [Test]
    public void Sphinx_features_have_thirteen_values_to_a_frame()
    {
        RunResult run = KlTree.Run(
            "copy-feats", "--sphinx-in", "--binary=false", TestPaths.TestData("samples/sphinx/two-frames.bin"), "-");

        Assert.That(
            run.Succeeded().Output,
            Does.StartWith(" [\n  0 0.25 ").And.Contain(" 3 \n  3.25 ").And.EndWith("6.25 ]\n"));
    }

    [TestCase("ali.ark", "ark,t", "ali.txt")]
    [TestCase("ali.txt", "ark", "ali.ark")]
    public void Alignments_change_form_as_in_kaldi(string input, string form, string expected) =>
        Assert.That(Copy("copy-int-vector", $"ark:{PathOf(input)}", $"{form}:-"), Is.EqualTo(BytesOf(expected)));

    [Test]
    public void A_single_vector_has_kaldis_other_form() => Assert.That(
        KlTree.RunWithInput("[ 7 ]"u8.ToArray(), "copy-int-vector", "-", "-").Succeeded().OutputBytes,
        Is.EqualTo(new byte[] { 0, (byte)'B', 4, 1, 0, 0, 0, 7, 0, 0, 0 }));

    [TestCase("tree.bin", false, "tree.txt")]
    [TestCase("tree.txt", true, "tree.bin")]
    [TestCase("mono.bin", false, "mono.txt")]
    public void A_tree_changes_form_as_in_kaldi(string input, bool binary, string expected) => Assert.That(
        Copy("copy-tree", $"--binary={binary}", PathOf($"../samples/tree/{input}"), "-"),
        Is.EqualTo(BytesOf($"../samples/tree/{expected}")));

    [Test]
    public void An_empty_table_is_a_failure([Values("copy-feats", "copy-int-vector")] string command) =>
        Assert.That(KlTree.Run(command, "ark:-", "ark:-").Failed(), Does.StartWith("standard input: found no "));

    [TestCase("copy-feats", "float.ark")]
    [TestCase("copy-int-vector", "ali.txt")]
    public void An_archive_without_its_prefix_is_told_so(string command, string file) =>
        Assert.That(KlTree.Run(command, PathOf(file), "-").Failed(), Does.Contain("a table needs 'ark:'"));

    [Test]
    public void A_table_and_a_single_file_do_not_go_together() =>
        Assert.That(KlTree.Run("copy-feats", "ark:a", "b").Failed(2), Does.Contain("'b' is a single file"));

    [Test]
    [Category("Kaldi")]
    public void Random_matrices_are_compressed_and_decoded_as_by_kaldi([Range(1, 7)] int method)
    {
        using var folder = new TempFolder();
        var random = new Random(method);
        folder.Write("in", string.Concat(Enumerable.Range(0, 300).Select(n => $"m{n} [ {RandomRows(random)} ]\n")));
        string copies = $"""
            $copy --compress --compression-method={method} ark:in ark:$who.ark &&
            $copy --compress --compression-method={method} ark:in ark,t:$who.txt && $copy ark:$who.ark ark:$who.plain
            """;

        string kaldi = TestPaths.Kaldi("src/featbin/copy-feats");
        KlTree.Shell(copies, folder.Root, ("who", "kaldi"), ("copy", kaldi)).Succeeded();
        KlTree.Shell(copies, folder.Root, ("who", "ours"), ("copy", "kltree copy-feats")).Succeeded();

        KlTree.Shell("for e in ark txt plain; do cmp kaldi.$e ours.$e >&2 || exit; done", folder.Root).Succeeded();
    }

    // Constant columns, ties, zeros of both signs and a large offset are the hard cases.
    private static string RandomRows(Random random)
    {
        (int rows, int columns) = (random.Next(1, 1 << random.Next(1, 8)), random.Next(1, 20));
        int levels = 1 << random.Next(20);
        double scale = Math.Pow(10, random.Next(-6, 4)) / levels;
        double offset = random.GetItems([0.0, 0, -20, 1e4], 1)[0];
        IEnumerable<string> values = Enumerable.Range(0, rows * columns)
            .Select(_ => (float)((random.Next(levels) * scale) + offset))
            .Select(value => value == 0 && random.Next(2) == 0 ? "-0" : value.ToString(CultureInfo.InvariantCulture));
        return string.Join('\n', values.Chunk(columns).Select(row => string.Join(' ', row)));
    }

    private static string PathOf(string name) => TestPaths.TestData($"formats/{name}");

    private static byte[] BytesOf(string name) => File.ReadAllBytes(PathOf(name));

    private static byte[] Copy(params string[] words) => KlTree.Run(words).Succeeded().OutputBytes;
}
