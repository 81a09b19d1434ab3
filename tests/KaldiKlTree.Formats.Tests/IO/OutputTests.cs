using KaldiKlTree.Formats.IO;
using static KaldiKlTree.Formats.Tests.TestFiles;

namespace KaldiKlTree.Formats.Tests.IO;

internal sealed class OutputTests
{
    private TempFolder _folder = null!;

    private IEnumerable<string?> Files => Directory.GetFileSystemEntries(_folder.Root).Select(Path.GetFileName);

    [SetUp]
    public void CreateFolder() => _folder = new TempFolder();

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [Test]
    public void Without_a_commit_the_earlier_file_stays_and_nothing_is_left([Values("old", "")] string earlier)
    {
        using (var output = Output.Create(_folder.Write("a", earlier), WithPipes))
            output.Write("new"u8);

        Assert.That(ReadAll(_folder["a"]), Is.EqualTo(earlier));
        Assert.That(Files, Is.EqualTo(new[] { "a" }));
    }

    [Test]
    public void An_output_may_be_an_input()
    {
        string path = _folder.Write("a", "old");
        using var output = Output.Create(path, WithPipes);
        output.Write(ByteText.Encode(ReadAll(path) + " and new"));
        output.Commit();

        Assert.That(ReadAll(path), Is.EqualTo("old and new"));
    }

    [Test]
    public void A_symbolic_link_stays_one([Values] bool targetExists)
    {
        if (targetExists)
            _folder.Write("40.mdl", "old");
        File.CreateSymbolicLink(_folder["final.mdl"], "40.mdl");
        Write(_folder["final.mdl"], "new");

        Assert.That(new FileInfo(_folder["final.mdl"]).LinkTarget, Is.EqualTo("40.mdl"));
        Assert.That(ReadAll(_folder["40.mdl"]), Is.EqualTo("new"));
    }

    [Test]
    public void A_loop_of_links_is_refused()
    {
        File.CreateSymbolicLink(_folder["a"], "a");

        Assert.That(Refusal(() => Write(_folder["a"], "new")), Does.Contain("too many levels"));
    }

    [Test]
    public void A_fifo_stays_one()
    {
        ReadAll($"mkfifo {_folder["fifo"]}|");
        using var consumer = new StreamReader(Input.Open($"cat {_folder["fifo"]}|", WithPipes));
        Write(_folder["fifo"], "through");

        Assert.That(consumer.ReadToEnd(), Is.EqualTo("through"));
        Assert.That(ReadAll($"test -p {_folder["fifo"]} && echo fifo|"), Is.EqualTo("fifo\n"));
    }

    [Test]
    public void A_replaced_file_keeps_its_permissions()
    {
        ReadAll($"chmod 640 {_folder.Write("a", "old")}|");
        Write(_folder["a"], "new");

        Assert.That(ReadAll($"ls -l {_folder["a"]}|"), Does.StartWith("-rw-r-----"));
    }

    [Test]
    public void If_one_of_several_outputs_fails_none_appears()
    {
        using (var first = Output.Create(_folder["a"], WithPipes))
        using (var second = Output.Create("|exit 4", WithPipes))
            Assert.That(Refusal(() => Output.CommitAll(first, second)), Does.Contain("exit status 4"));

        Assert.That(Files, Is.Empty);
    }

    [Test]
    public void A_consumer_that_stops_reading_is_reported_with_its_status()
    {
        using var output = Output.Create("|exit 5", WithPipes);

        Assert.That(Refusal(() => output.Write(new byte[1 << 22])), Does.Contain("'exit 5' failed with exit status 5"));
    }

    [Test]
    public void Gzip_reads_our_gzip([Values("", "text")] string text)
    {
        Write(_folder["a.gz"], text, gzip: true);

        Assert.That(new FileInfo(_folder["a.gz"]).Length, Is.Positive);
        Assert.That(ReadAll($"gzip -dc {_folder["a.gz"]}|"), Is.EqualTo(text));
    }

    [TestCase("no/such/file", "its folder does not exist")]
    [TestCase("", "it is a folder")]
    public void A_file_that_cannot_be_made_is_named_with_the_reason(string name, string expected) =>
        Assert.That(Refusal(() => Write(_folder[name], "")), Does.StartWith(_folder[name]).And.Contain(expected));

    private static void Write(string name, string text, bool gzip = false)
    {
        using var output = Output.Create(name, WithPipes, gzip);
        if (text.Length > 0)
            output.Write(ByteText.Encode(text));
        output.Commit();
    }
}
