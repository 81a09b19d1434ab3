namespace KaldiKlTree.Cli.Tests.Htk;

internal sealed class HtkFeatureTests : HtkTest
{
    private static readonly string[] Utterances = ["an251-fash-b", "an253-fash-b"];

    [Test]
    public void Each_file_reads_to_the_values_of_HList(
        [ValueSource(nameof(Utterances))] string utterance,
        [Values("plain", "k", "c", "ck", "fbank", "le", "le-k", "le-ck", "user")] string variant)
    {
        Dictionary<string, float[]> read =
            Import(Folder.Write("scp", Reference($"features/{utterance}.{variant}.htk")));
        AssertListed(read[$"{utterance}.{variant}"], Reference($"features/{utterance}.{variant}.txt"));
    }

    [Test]
    public void Logical_names_and_ranges_read_to_the_values_of_HList()
    {
        Dictionary<string, float[]> read = Import(Reference("features/segments.scp"));
        Assert.That(read.Keys, Is.EqualTo(Enumerable.Range(1, 7).Select(number => $"seg{number}")));
        AssertListed(read.Values.SelectMany(values => values), Reference("features/segments.txt"));
    }

    [TestCase("plain", "")]
    [TestCase("k", "--checksum")]
    [TestCase("c", "--compress")]
    [TestCase("ck", "--compress --checksum")]
    [TestCase("le", "--little-endian")]
    [TestCase("le-k", "--little-endian --checksum")]
    [TestCase("le-ck", "--little-endian --compress --checksum")]
    public void The_files_of_HCopy_are_written_byte_for_byte(string variant, string options)
    {
        Import(
            Folder.Write(
                "scp", string.Join('\n', Utterances.Select(u => $"{u}={Reference($"features/{u}.plain.htk")}"))));
        string[] flags = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        ToHtk(["feats", "--kind=MFCC_0_D_A", .. flags, $"ark:{Folder["ark"]}", Folder["out"]]).Succeeded();
        Assert.That(
            File.ReadLines(Folder["out/feats.scp"]).Select(File.ReadAllBytes),
            Is.EqualTo(Utterances.Select(u => File.ReadAllBytes(Reference($"features/{u}.{variant}.htk")))));
    }

    [Test]
    [Category("Htk")]
    public void HList_reads_what_we_write_and_we_read_the_reflection_coefficients_of_HCopy()
    {
        Folder.Write("in", "u [\n 0.5 -0.25\n -0.125 0.75\n 0.25 0 ]\n");
        Folder.Write("config", "SAVECOMPRESSED = T\n");
        ToHtk("feats", "--kind=LPREFC", "--checksum", $"ark:{Folder["in"]}", Folder["out"]).Succeeded();
        RunHtk("HList -r out/u.htk >listed; HCopy -C config out/u.htk irefc.htk");
        AssertListed([0.5f, -0.25f, -0.125f, 0.75f, 0.25f, 0], Folder["listed"]);
        Assert.That(
            Import(Folder.Write("scp", "irefc.htk"))["irefc"], Is.EqualTo(Matrices(Folder["in"])["u"]).Within(1e-4));
    }

    [TestCase("a [ 1 ]\n../b [ 2 ]\n", "key '../b' cannot name an HTK file")]
    [TestCase("a [ 1 ]\na [ 2 ]\n", "key 'a' occurs twice")]
    public void A_key_that_cannot_name_its_own_file_leaves_no_output(string table, string message)
    {
        Assert.That(ToHtk("feats", $"ark:{Folder.Write("in", table)}", Folder["out"]).Failed(), Does.Contain(message));
        Assert.That(
            Directory.GetFiles(Folder.Root, "*", SearchOption.AllDirectories), Is.EqualTo(new[] { Folder["in"] }));
    }

    [Test]
    public void A_kind_without_vectors_is_a_wrong_call() =>
        Assert.That(ToHtk("feats", "--kind=WAVEFORM", "ark:in", "out").Failed(2), Does.Contain("real vectors"));

    private static void AssertListed(IEnumerable<float> values, string listing) => Assert.That(
        values.Select(value => (double)value),
        Is.EqualTo(Fields(listing).SelectMany(frame => frame).Select(double.Parse)).Within(1e-4).Percent);

    private Dictionary<string, float[]> Import(string script)
    {
        ToKaldi("feats", script, $"ark:{Folder["ark"]}").Succeeded();
        return Matrices(Folder["ark"]);
    }
}
