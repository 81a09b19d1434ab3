using System.IO.Compression;
using KaldiKlTree.Formats.IO;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.IO;

internal sealed class InputTests
{
    private TempFolder _folder = null!;

    [SetUp]
    public void CreateFolder() => _folder = new TempFolder();

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [Test]
    public void A_path_may_hold_colons_and_spaces() =>
        Assert.That(ReadAll(_folder.Write("a b:c:1.ark", "0123456") + ":4"), Is.EqualTo("456"));

    [Test]
    public void An_existing_file_whose_name_ends_like_an_offset_is_read_whole() =>
        Assert.That(ReadAll(_folder.Write("at-12:30", "abc")), Is.EqualTo("abc"));

    [Test]
    public void An_offset_may_need_more_than_32_bits()
    {
        using (FileStream sparse = File.Create(_folder["large"]))
        {
            sparse.Position = 5_000_000_000;
            sparse.Write("end"u8);
        }

        Assert.That(ReadAll(_folder["large"] + ":5000000001"), Is.EqualTo("nd"));
    }

    [Test]
    public void An_offset_past_the_end_is_refused() =>
        Assert.That(
            Refusal(() => ReadAll(_folder.Write("a", "abc") + ":9")),
            Does.Contain("offset 9 lies past the end"));

    [Test]
    public void Two_dots_after_a_linked_folder_lead_where_the_shell_would_go()
    {
        Directory.CreateDirectory(_folder["storage/exp"]);
        Directory.CreateSymbolicLink(_folder["exp"], "storage/exp");
        _folder.Write("storage/tree", "right");
        _folder.Write("tree", "wrong");

        Assert.That(ReadAll(_folder["exp/../tree"]), Is.EqualTo("right"));
    }

    [Test]
    public void Gzip_is_read_through_all_its_members_from_a_file_a_pipe_and_an_offset()
    {
        string path = _folder.Write("a", [.. Zip("one "u8), .. Zip("two"u8)]);

        Assert.That(
            new[] { ReadAll(path), ReadAll($"cat {path}|"), ReadAll($"{path}:2") },
            Is.EqualTo(new[] { "one two", "one two", "e two" }));
    }

    [Test]
    public void Gzip_that_is_cut_off_at_any_length_is_refused()
    {
        byte[] whole = Zip("some text that is long enough"u8);
        for (int length = Gzip.Signature.Length; length < whole.Length; length++)
        {
            string path = _folder.Write("a.gz", whole.AsSpan(0, length));
            Assert.That(Refusal(() => ReadAll(path)), Does.Contain("gzip data is cut off"), $"{length} bytes");
        }
    }

    [Test]
    public void Gzip_may_be_padded_but_its_second_member_may_not_be_cut_off()
    {
        byte[] first = Zip("one "u8), second = Zip([.. Enumerable.Range(0, 40_000).Select(i => (byte)(i * i / 7))]);
        Assert.That(ReadAll(_folder.Write("padded", [.. first, .. new byte[20_000]])), Is.EqualTo("one "));
        foreach (int length in (int[])[1, 2, 9, 10, 30, second.Length / 2, second.Length - 8, second.Length - 1])
        {
            string path = _folder.Write("cut", [.. first, .. second[..length]]);
            Assert.That(Refusal(() => ReadAll(path)), Does.Contain("gzip data is cut off"), $"{length} bytes");
        }
    }

    [Test]
    public void Reading_changes_neither_the_hosts_gzip_nor_its_signals()
    {
        Assert.That(ReadAll($"cat {_folder.Write("a.gz", Zip("text"u8))}|"), Is.EqualTo("text"));

        const long SigpipeBit = 1 << 12;
        string ignored = File.ReadLines("/proc/self/status")
            .Single(line => line.StartsWith("SigIgn:", StringComparison.Ordinal));
        Assert.That(Convert.ToInt64(ignored.Split('\t')[1], 16) & SigpipeBit, Is.Not.Zero, "The runtime ignores it.");
        Assert.That(AppContext.TryGetSwitch("System.IO.Compression.UseStrictValidation", out _), Is.False);
    }

    [Test]
    public void The_library_runs_no_command_unless_asked()
    {
        string message = Refusal(() => ReadAll($"touch {_folder["ran"]}|", IoOptions.Default));

        Assert.That(message, Does.Contain("`AllowPipes=true`"));
        Assert.That(_folder["ran"], Does.Not.Exist);
    }

    [TestCase("echo data; exit 3 |", "'echo data; exit 3' failed with exit status 3")]
    [TestCase("no-such-program 2>/dev/null|", "status 127: a program was not found")]
    public void A_command_that_fails_is_no_clean_end(string name, string expected) =>
        Assert.That(Refusal(() => ReadAll(name)), Does.Contain(expected));

    [Test]
    public void A_producer_that_we_close_early_is_ended_without_an_error()
    {
        int producer;
        using (var lines = LineReader.Open("while :; do echo $$; done|", WithPipes))
        {
            Assert.That(lines.TryReadLine(out string? line));
            producer = lines.ParseInt32(line, "a process");
        }

        Assert.That(() => Directory.Exists($"/proc/{producer}"), Is.False.After(10_000, 10));
    }

    [TestCase("missing", "cannot open: no such file")]
    [TestCase("", "it is a folder")]
    public void A_file_that_cannot_be_opened_is_named_with_the_reason(string name, string expected) =>
        Assert.That(Refusal(() => ReadAll(_folder[name])), Does.StartWith(_folder[name]).And.Contain(expected));

    [TestCase("ark:tree", "drop the 'ark:'")]
    [TestCase("|gzip", "write 'command|'")]
    [TestCase("gunzip -c a.gz | cat", "put the '|' last")]
    public void A_name_of_the_wrong_form_gets_the_right_one(string name, string expected) =>
        Assert.That(Refusal(() => ReadAll(name)), Does.Contain(expected));

    private static byte[] Zip(ReadOnlySpan<byte> content)
    {
        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionMode.Compress))
            gzip.Write(content);
        return bytes.ToArray();
    }
}
