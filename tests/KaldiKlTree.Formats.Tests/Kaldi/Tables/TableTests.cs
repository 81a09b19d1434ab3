using CsCheck;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.Kaldi.Tables;

internal sealed class TableTests
{
    private readonly List<string> _warnings = [];
    private TempFolder _folder = null!;

    private IoOptions Io => WithPipes with { Warn = _warnings.Add };

    [SetUp]
    public void CreateFolder()
    {
        _folder = new TempFolder();
        _warnings.Clear();
    }

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [TestCase("post.ark", "ark,t", "post.txt")]
    [TestCase("post.ark", "ark", "post.ark")]
    [TestCase("post.txt", "ark,t", "post.txt")]
    public void Sparse_posteriors_are_read_and_written_as_by_kaldi(string input, string form, string expected)
    {
        using var reader = TableReader.Open($"ark:{TestPaths.TestData($"formats/{input}")}", Io);
        using var writer = TableWriter.Create($"{form}:{_folder["copy"]}", Io);
        for (var record = new PosteriorRecord(); reader.TryRead(record, out string? key);)
            writer.Write(key, record, PosteriorRecord.Write);
        writer.Commit();

        Assert.That(ReadAll(_folder["copy"]), Is.EqualTo(ReadAll(TestPaths.TestData($"formats/{expected}"))));
    }

    [Test]
    public void Any_keys_and_integers_come_back_through_archive_and_script([Values("b", "t")] string form) =>
        Property.Check(
            Gen.Select(Gen.Byte[33, 255].Array[1, 6], Gen.Int.Array[0, 4], (key, values) => (Key: key, Values: values))
                .Array[0, 5],
            entries =>
            {
                using var writer = TableWriter.Create($"ark,scp,{form}:{_folder["a.ark"]},{_folder["a.scp"]}", Io);
                foreach ((byte[] key, int[] values) in entries)
                    writer.WriteIntegers(ByteText.Decode(key), values);
                writer.Commit();
                string[] expected = [.. entries.Select(e => $"{ByteText.Decode(e.Key)}={string.Join(' ', e.Values)}")];
                return Entries($"ark:{_folder["a.ark"]}").SequenceEqual(expected)
                    && Entries($"scp:{_folder["a.scp"]}").SequenceEqual(expected);
            });

    [Test]
    public void A_long_vector_crosses_the_buffer()
    {
        using var writer = TableWriter.Create($"ark:{_folder["a"]}", Io);
        writer.WriteIntegers("a", [.. Enumerable.Range(0, 50_000)]);
        writer.Commit();

        Assert.That(
            Entries($"ark:{_folder["a"]}").Single(),
            Is.EqualTo($"a={string.Join(' ', Enumerable.Range(0, 50_000))}"));
    }

    [Test]
    public void A_script_may_jump_back_and_forth_and_run_commands()
    {
        string archive = _folder.Write("a b.ark", $"x 1\n{new string('\n', 100_000)}y 2\n");
        string script = _folder.Write("a.scp", $"y {archive}:100006\r\nx\t{archive}:2 \r\nz echo 3 |\r\n");

        Assert.That(Entries($"scp:{script}"), Is.EqualTo(new[] { "y=2", "x=1", "z=3" }));
    }

    [Test]
    public void Files_whose_names_end_like_offsets_stay_apart()
    {
        string script = $"a {_folder.Write("at-12:00", "1 2")}\nb {_folder.Write("at-12:02", "3 4")}\n";

        Assert.That(Entries($"scp:{_folder.Write("a.scp", script)}"), Is.EqualTo(new[] { "a=1 2", "b=3 4" }));
    }

    [Test]
    public void A_script_says_where_each_value_is_written()
    {
        string script = _folder.Write("out.scp", $"a {_folder["first"]}\n");
        using (var strict = TableWriter.Create($"scp:{script}", Io))
            Assert.That(Refusal(() => strict.WriteIntegers("b", [])), Does.Contain("key 'b': no line says where"));

        using var writer = TableWriter.Create($"scp,t,p:{script}", Io);
        writer.WriteIntegers("a", [1, 2]);
        writer.WriteIntegers("b", [3]);
        writer.Commit();

        Assert.That(ReadAll(_folder["first"]), Is.EqualTo("1 2 \n"));
    }

    [Test]
    public void The_flush_option_hands_on_each_entry_at_once()
    {
        using var bytes = new MemoryStream();
        using var writer = TableWriter.Create("ark,t,f:-", Io with { StandardOutput = bytes });
        writer.WriteIntegers("a", [1]);

        Assert.That(bytes.ToArray(), Is.EqualTo("a 1 \n"u8.ToArray()));
    }

    [Test]
    public void A_failed_pipe_is_an_error_unless_the_table_is_permissive()
    {
        Assert.That(Refusal(() => Entries("ark:echo a 1; exit 1|")), Does.Contain("exit status 1"));
        Assert.That(Entries("ark,p:echo a 1; exit 1|"), Is.EqualTo(new[] { "a=1" }));
        Assert.That(_warnings, Has.One.Contain("exit status 1"));
    }

    [Test]
    public void A_script_entry_that_fails_is_an_error_unless_the_table_is_permissive()
    {
        string script = _folder.Write("a.scp", $"a {_folder["missing"]}:3\nb echo 2|\n");

        Assert.That(
            Refusal(() => Entries($"scp:{script}")),
            Does.Contain("key 'a', line 1: ").And.Contain("no such file"));
        Assert.That(Entries($"scp,p:{script}"), Is.EqualTo(new[] { "b=2" }));
        Assert.That(_warnings, Has.One.Contain("key 'a'"));
    }

    [Test]
    public void The_death_of_a_producer_that_we_close_does_not_hide_the_real_error() =>
        Assert.That(Refusal(() => Entries("ark:echo a x; yes|")), Does.EndWith("expected an integer, found 'x'"));

    [TestCase("[0:1]", 2, 0)]
    [TestCase("[1:4]", 1, 1)]
    public void A_range_includes_both_ends_and_may_overshoot_by_three_rows(string range, int rows, int warnings)
    {
        Assert.That(ReadPart(range).Rows, Is.EqualTo(rows));
        Assert.That(_warnings, Has.Count.EqualTo(warnings));
    }

    [TestCase("[0:5]", "the range [0:5] does not fit a matrix of 2 rows and 2 columns")]
    [TestCase("[2:3]", "does not fit")]
    [TestCase("[:,0:2]", "does not fit")]
    [TestCase("[1:0]", "expected a range such as")]
    public void Any_other_range_is_refused(string range, string expected) =>
        Assert.That(Refusal(() => ReadPart(range)), Does.Contain(expected));

    [Test]
    public void Uneven_rows_are_refused_with_file_key_and_line()
    {
        string path = _folder.Write("a", "utt [\n 1 2\n 3 ]\n");
        using var reader = TableReader.Open($"ark:{path}", Io);

        Assert.That(
            Refusal(() => reader.TryRead(new MatrixRecord(), out _)),
            Is.EqualTo($"{path}: key 'utt', line 3: expected 2 values in row 2, as in those before, found 1"));
    }

    [TestCase("ark", "float.ark", "found an archive of matrices")]
    [TestCase("ark", "ali.scp", "found an scp file")]
    [TestCase("scp", "ali.ark", "an archive is read with 'ark:'")]
    [TestCase("ark", "transitions.mdl", "found a model")]
    public void A_table_of_another_kind_is_called_by_its_name(string form, string file, string expected) =>
        Assert.That(Refusal(() => Entries($"{form}:{TestPaths.TestData($"formats/{file}")}")), Does.Contain(expected));

    [TestCase("feats.scp", "write 'scp:feats.scp'")]
    [TestCase("ark,x:a", "found 'x'")]
    [TestCase("ark,scp:a,b", "not both")]
    public void A_wrong_rspecifier_is_refused(string text, string expected) =>
        Assert.That(Refusal(() => TableSpecifier.ForReading(text)), Does.Contain(expected));

    [Test]
    public void A_wspecifier_for_both_needs_the_archive_first([Values("scp,ark:a,b", "ark,scp:a")] string text) =>
        Assert.That(Refusal(() => TableSpecifier.ForWriting(text)), Does.Contain("the archive first"));

    [Test]
    public void Keys_are_found_in_any_order([Values("ark", "ark,s", "ark,o", "ark,s,o,bg")] string options) =>
        Assert.That(Find(options, "B 1\na 2\nb 3\n", "b", "c", "B", "A", "a"), Is.EqualTo("3 - 1 - 2"));

    [Test]
    public void Sorted_calls_skip_what_is_not_asked_for([Values("ark,cs", "ark,s,cs")] string options) =>
        Assert.That(Find(options, "u10 1\nu2 2\nu3 3\n", "u1", "u2", "u2", "u3", "u4"), Is.EqualTo("- 2 2 3 -"));

    [TestCase("ark,s", "u2 1\nu10 2\n", new[] { "u10" }, "'u10' comes after 'u2'")]
    [TestCase("ark,cs", "a 1\nb 2\n", new[] { "b", "a" }, "key 'a': it is asked for after 'b'")]
    [TestCase("ark,o", "a 1\n", new[] { "a", "a" }, "key 'a': it is asked for twice")]
    [TestCase("ark", "a 1\nb 2\na 3\n", new[] { "b" }, "key 'a': it occurs twice")]
    [TestCase("scp,s", "b x\na x\n", new[] { "a" }, "'a' comes after 'b'")]
    [TestCase("scp", "a x\na y\n", new[] { "a" }, "line 2: the key 'a' is already in line 1")]
    public void A_broken_promise_names_the_keys(string options, string table, string[] keys, string expected) =>
        Assert.That(Refusal(() => Find(options, table, keys)), Does.Contain(expected));

    [Test]
    public void Read_in_order_an_unsorted_table_loses_nothing_and_warns()
    {
        Assert.That(Entries($"ark,s,cs:{_folder.Write("a", "c 1\nb 2\na 3")}"), Has.Count.EqualTo(3));
        Assert.That(_warnings, Has.Count.EqualTo(1).And.One.Contain("'b' comes after 'c'"));
    }

    private List<string> Entries(string rspecifier)
    {
        using var reader = TableReader.Open(rspecifier, Io);
        List<string> entries = [];
        for (var record = new IntegerVectorRecord(); reader.TryRead(record, out string? key);)
            entries.Add($"{key}={string.Join(' ', record.Values.ToArray())}");
        return entries;
    }

    private MatrixRecord ReadPart(string range)
    {
        string script = _folder.Write("a.scp", $"a {_folder.Write("m", "[ 1 2 ; 3 4 ]")}{range}\n");
        using var table = new RandomAccessTable<MatrixRecord>($"scp:{script}", Io);
        return table.TryGet("a", out MatrixRecord? matrix) ? matrix : throw new KeyNotFoundException();
    }

    private string Find(string options, string content, params string[] keys)
    {
        using var table =
            new RandomAccessTable<IntegerVectorRecord>($"{options}:{_folder.Write("table", content)}", Io);
        string found =
            string.Join(' ', keys.Select(key => table.TryGet(key, out var record) ? $"{record.Values[0]}" : "-"));
        table.Finish();
        return found;
    }
}
