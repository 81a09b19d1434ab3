using System.IO.Compression;
using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.Tests.NumPy;

/// <summary>The files are NumPy's own: see <c>testdata/formats/numpy/make.py</c>.</summary>
public sealed class NumPyTests
{
    private static readonly float[] Values = [-1, -0.75f, -0.5f, -0.25f, 0, 0.25f];

    private static byte[] Plain => File.ReadAllBytes(TestPaths.TestData("samples/npy/version1.npy"));

    [Test]
    public void Every_precision_and_order_gives_the_same_matrix([Values("forms", "forms-compressed")] string name)
    {
        var matrices = Read($"npz:{Data($"{name}.npz")}");
        Assert.That(matrices, Has.Count.EqualTo(14));
        Assert.That(matrices.Select(matrix => matrix.Key), Is.Ordered.Using<string>(string.CompareOrdinal));
        Assert.That(matrices.Select(matrix => matrix.Columns), Has.All.EqualTo(3));
        Assert.That(matrices.Select(matrix => matrix.Values), Has.All.EqualTo(Values));
    }

    [Test]
    public void Every_version_of_the_format_is_read() => Assert.That(
        Read($"npy:{TestPaths.TestData("samples/npy")}").Select(matrix => matrix.Values),
        Is.EqualTo(Enumerable.Repeat(Values, 3)));

    [Test]
    public void An_scp_line_may_take_a_range()
    {
        using var folder = new TempFolder();
        string script = folder.Write("a.scp", $"u {TestPaths.TestData("samples/npy/version2.npy")}[1:1,1:2]\n");
        Assert.That(Read($"scp:{script}").Single().Values, Is.EqualTo(Values[4..]));
    }

    [Test]
    public void The_keys_of_a_folder_are_in_byte_order_and_other_files_are_passed_over()
    {
        using var folder = new TempFolder();
        foreach (string name in "a-1.npy a.npy B.npy ._a.npy notes.txt".Split(' '))
            folder.Write(name, Plain);
        Assert.That(string.Join(' ', Read($"npy:{folder.Root}").Select(matrix => matrix.Key)), Is.EqualTo("B a a-1"));
    }

    [TestCase("a b.npy", "'a b.npy' gives no key")]
    [TestCase("a.NPY", "'a.NPY' and 'a.npy' give the same key")]
    public void A_name_that_makes_no_key_of_its_own_is_refused(string name, string message)
    {
        using var folder = new TempFolder();
        folder.Write("a.npy", Plain);
        folder.Write(name, Plain);
        AssertRefused($"npy:{folder.Root}", message);
    }

    [TestCase("objects", "pickled Python objects, which is never loaded")]
    [TestCase("integers", "integers ('i8')")]
    [TestCase("structured", "a structured array")]
    [TestCase("complex", "'c8'; save it with array.astype('float32')")]
    [TestCase("vector", "found (3,); save a row for each frame")]
    [TestCase("batch", "found (2, 2, 3); save each utterance of a batch alone")]
    [TestCase("padded", "found (2, 1, 3); drop the axes of size 1")]
    public void An_array_that_is_no_matrix_of_floats_is_named(string key, string message)
    {
        List<string> warnings = [];
        Assert.That(Read($"npz,p:{Data("refused.npz")}", new IoOptions { Warn = warnings.Add }), Is.Empty);
        Assert.That(warnings, Has.One.Contains($"key '{key}'").And.Contains(message));
    }

    [TestCase("ark:", "samples/npy/version1.npy", "write 'npy:")]
    [TestCase("scp:", "samples/npy/version1.npy", "write 'npy:")]
    [TestCase("npz:", "samples/npy/version1.npy", "write 'npy:")]
    [TestCase("ark:", "samples/npy", "write 'npy:")]
    [TestCase("ark:", "samples/npz/stored.npz", "write 'npz:")]
    [TestCase("npy:", "samples/npz/stored.npz", "write 'npz:")]
    [TestCase("", "samples/npz/stored.npz", "write 'npz:")]
    [TestCase("npz:", "formats/numpy/tensor.pt", "a PyTorch file")]
    [TestCase("ark:", "formats/numpy/tensor.pt", "a PyTorch file")]
    [TestCase("npy:", "formats/numpy", "tensor.pt is a PyTorch file")]
    public void A_wrong_prefix_gets_the_right_one(string prefix, string file, string message) =>
        AssertRefused(prefix + TestPaths.TestData(file), message);

    [TestCase("forms.npz", "an scp line cannot point into")]
    [TestCase("forms.npz:batch-C", "an scp line cannot point into")]
    [TestCase("tensor.pt", "a PyTorch file")]
    public void An_scp_line_that_names_another_kind_of_file_is_explained(string file, string message)
    {
        using var folder = new TempFolder();
        AssertRefused($"scp:{folder.Write("a.scp", $"u {Data(file)}\n")}", message);
    }

    [TestCase("(9999999, 999)", "at most 500000000 values and 2000000000 bytes")]
    [TestCase("(999999, 99)", "expected 395999604 bytes for 999999 rows of 99 values, found 24")]
    [TestCase("(1, 3)", "expected 12 bytes for 1 rows of 3 values, found 24")]
    public void A_header_that_lies_is_refused_before_memory_is_taken(string shape, string message)
    {
        using var folder = new TempFolder();
        string text = Encoding.Latin1.GetString(Plain).Replace("(2, 3), }".PadRight(30), $"{shape}, }}".PadRight(30));
        string array = folder.Write("u.npy", Encoding.Latin1.GetBytes(text));
        using (ZipArchive zip = ZipFile.Open(folder["a.npz"], ZipArchiveMode.Create))
            zip.CreateEntryFromFile(array, "u.npy");

        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused($"npz:{folder["a.npz"]}", message);
        AssertRefused($"npy:{folder.Root}", "damaged");
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(10 << 20));
    }

    [Test]
    public void A_changed_value_in_an_archive_fails_its_checksum()
    {
        using var folder = new TempFolder();
        byte[] bytes = File.ReadAllBytes(TestPaths.TestData("samples/npz/stored.npz"));
        bytes[bytes.AsSpan().IndexOf(Plain) + Plain.Length - 1] ^= 1;
        AssertRefused($"npz:{folder.Write("a.npz", bytes)}", "key 'b': the member's checksum is wrong");
    }

    private static string Data(string name) => TestPaths.TestData($"formats/numpy/{name}");

    private static void AssertRefused(string rspecifier, string message) =>
        Assert.That(() => Read(rspecifier), Throws.InstanceOf<KlTreeException>().With.Message.Contains(message));

    private static List<(string Key, int Columns, float[] Values)> Read(string rspecifier, IoOptions? io = null)
    {
        List<(string, int, float[])> matrices = [];
        using var table = TableReader.Open(rspecifier, io ?? IoOptions.Default);
        for (var matrix = new MatrixRecord(); table.TryRead(matrix, out string? key);)
            matrices.Add((key, matrix.Columns, matrix.ToArray()));
        return matrices;
    }
}
