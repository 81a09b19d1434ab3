using System.Globalization;
using System.IO.Compression;

namespace KaldiKlTree.Library.Tests;

[Parallelizable(ParallelScope.All)]
internal sealed class TableTests
{
    private static readonly FloatMatrix Small = new(new float[] { 1, 2, 3, 4 }, 2, 2);

    [Test]
    public void Rows_hold_the_numbers_that_Kaldi_prints()
    {
        float[][] printed =
        [
            .. File.ReadLines(Format("text.ark")).Skip(1).Take(2)
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Select(words => words.Select(word => float.Parse(word, CultureInfo.InvariantCulture)).ToArray()),
        ];

        FloatMatrix matrix = Matrices($"ark:{Format("float.ark")}")["activated"];

        Assert.That((matrix.Rows, matrix.Columns), Is.EqualTo((13, 39)));
        Assert.That(matrix[0].ToArray(), Is.EqualTo(printed[0]).Within(1e-4).Percent);
        Assert.That(matrix[1].ToArray(), Is.EqualTo(printed[1]).Within(1e-4).Percent);
    }

    [TestCase("cm.ark", true, null, "cm.decoded.ark")]
    [TestCase("cm2.ark", true, null, "cm2.decoded.ark")]
    [TestCase("cm3.ark", true, null, "cm3.decoded.ark")]
    [TestCase("double.ark", true, null, "double.decoded.ark")]
    [TestCase("empty.ark", true, null, "empty.ark")]
    [TestCase("float.ark", true, null, "float.ark")]
    [TestCase("float.ark", false, null, "text.ark")]
    [TestCase("text.ark", false, null, "text.ark")]
    [TestCase("float.ark", true, CompressionMethod.SpeechFeature, "cm.ark")]
    [TestCase("float.ark", true, CompressionMethod.TwoByteAuto, "cm2.ark")]
    [TestCase("float.ark", true, CompressionMethod.OneByteAuto, "cm3.ark")]
    public void Matrices_go_from_stream_to_stream_with_Kaldis_bytes(
        string input, bool binary, CompressionMethod? compression, string expected)
    {
        byte[] written = Copy(input, binary, (reader, writer) =>
        {
            while (reader.TryBorrowMatrix(out string? key, out FloatMatrix? matrix))
                writer.WriteMatrix(key, matrix, compression);
        });

        Assert.That(written, Is.EqualTo(File.ReadAllBytes(Format(expected))));
    }

    [TestCase("ali.ark", false, "ali.txt")]
    [TestCase("ali.txt", true, "ali.ark")]
    public void Integers_are_copied_with_Kaldis_bytes(string input, bool binary, string expected)
    {
        byte[] written = Copy(input, binary, (reader, writer) =>
        {
            while (reader.TryReadIntegers(out string? key, out int[]? values))
                writer.WriteIntegers(key, values);
        });

        Assert.That(written, Is.EqualTo(File.ReadAllBytes(Format(expected))));
    }

    [TestCase(false, "post.txt")]
    [TestCase(true, "post.ark")]
    public void Posteriors_are_copied_with_Kaldis_bytes(bool binary, string expected)
    {
        byte[] written = Copy("post.ark", binary, (reader, writer) =>
        {
            while (reader.TryReadPosteriors(out string? key, out (int Id, float Weight)[][]? posteriors))
                writer.WritePosteriors(key, posteriors);
        });

        Assert.That(written, Is.EqualTo(File.ReadAllBytes(Format(expected))));
    }

    [Test]
    public void Ranges_give_Kaldis_parts_and_matrices_that_were_read_stay_as_they_are()
    {
        using var folder = new TempFolder();
        OrderedDictionary<string, FloatMatrix> parts = Matrices(Script(folder, "ranges.scp"));

        using var writer = new KaldiTableWriter($"ark:{folder["parts.ark"]}");
        foreach ((string key, FloatMatrix matrix) in parts)
            writer.WriteMatrix(key, matrix);
        writer.Commit();

        AssertSameBytes(folder["parts.ark"], Format("ranges.decoded.ark"));
    }

    [Test]
    public void An_archive_and_its_scp_file_appear_only_on_commit()
    {
        using var folder = new TempFolder();
        using var writer = new KaldiTableWriter($"ark,scp:{folder["ali.ark"]},{folder["ali.scp"]}");
        foreach ((string key, int[] alignment) in Alignments(Format("ali.txt")))
            writer.WriteIntegers(key, alignment);
        Assert.That(folder["ali.ark"], Does.Not.Exist);

        writer.Commit();

        Assert.That(
            File.ReadAllText(folder["ali.scp"]).Replace($"{folder.Root}/", ""),
            Is.EqualTo(File.ReadAllText(Format("ali.scp"))));
        Assert.That(() => writer.WriteIntegers("late", [1]), Throws.InvalidOperationException);
    }

    [Test]
    public void A_writer_that_is_not_committed_leaves_the_earlier_file()
    {
        using var folder = new TempFolder();
        string path = folder.Write("a.ark", "earlier");

        using (var writer = new KaldiTableWriter($"ark:{path}"))
            writer.WriteMatrix("a", Small);

        Assert.That(Directory.GetFiles(folder.Root).Select(File.ReadAllText), Is.EqualTo(["earlier"]));
    }

    [Test]
    public void Keys_are_found_in_any_order([Values("ark", "scp", "stream")] string way)
    {
        using var folder = new TempFolder();
        using FileStream stream = File.OpenRead(Format("cm.ark"));
        using KaldiTableLookup lookup =
            way == "stream" ? new(stream) : new(way == "ark" ? $"ark:{Format("cm.ark")}" : Script(folder, "cm.scp"));
        OrderedDictionary<string, FloatMatrix> expected = Matrices($"ark:{Format("cm.decoded.ark")}");

        foreach (string key in (string[])["agent-alreadyon", "activated", "added", "activated"])
        {
            Assert.That(lookup.TryGetMatrix(key, out FloatMatrix? matrix));
            Assert.That(matrix!.Values.ToArray(), Is.EqualTo(expected[key].Values.ToArray()));
            matrix.Values.Span.Clear();
        }

        Assert.That(lookup.TryGetMatrix("absent", out _), Is.False);
    }

    [Test]
    public void Integers_and_posteriors_are_found_by_key()
    {
        using var alignments = new KaldiTableLookup($"ark:{Format("ali.ark")}");
        using var text = new MemoryStream("a [ 1 1 ]\nb [ 3 0.25 7 0.75 ] [ ]\n"u8.ToArray());
        using var posteriors = new KaldiTableLookup(text);

        Assert.That(alignments.TryGetIntegers("added", out int[]? alignment));
        Assert.That(posteriors.TryGetPosteriors("b", out (int Id, float Weight)[][]? frames));

        Assert.That($"added {string.Join(' ', alignment!)} ", Is.EqualTo(File.ReadAllLines(Format("ali.txt"))[1]));
        Assert.That(frames, Is.EqualTo(new (int, float)[][] { [(3, 0.25f), (7, 0.75f)], [] }));
        Assert.That(() => alignments.TryGetMatrix("added", out _), Throws.InvalidOperationException);
    }

    [Test]
    public void A_bad_line_of_an_scp_file_spoils_only_its_own_key()
    {
        using var folder = new TempFolder();
        string script = folder.Write("a.scp", $"bad {Format("cm.ark")}:11\ngood {Format("cm.ark")}:10\n");
        using var lookup = new KaldiTableLookup($"scp:{script}");
        var logger = new ListLogger();
        using var permissive = new KaldiTableReader($"scp,p:{script}", logger: logger);

        Assert.That(() => lookup.TryGetMatrix("bad", out _), Throws.TypeOf<KaldiFormatException>());
        Assert.That(lookup.TryGetMatrix("good", out _));
        Assert.That(permissive.TryReadMatrix(out string? key, out _) ? key : null, Is.EqualTo("good"));
        Assert.That(logger.Lines.Single(), Does.StartWith("Warning").And.Contain("key 'bad'"));
    }

    [Test]
    public void A_cut_off_archive_names_its_place_and_is_not_read_further()
    {
        using var folder = new TempFolder();
        string path = folder.Write("cut.ark", File.ReadAllBytes(Format("float.ark")).AsSpan(0, 3000));
        using var reader = new KaldiTableReader($"ark:{path}");
        Assert.That(reader.TryReadMatrix(out _, out _));

        KaldiFormatException error = Assert.Throws<KaldiFormatException>(() => reader.TryReadMatrix(out _, out _))!;

        Assert.That((error.FileName, error.Key), Is.EqualTo((path, "added")));
        Assert.That(() => reader.TryReadMatrix(out _, out _), Throws.InvalidOperationException);
    }

    [Test]
    public void Commands_run_only_if_they_are_allowed()
    {
        using var folder = new TempFolder();
        string command = $"touch {folder["ran"]}; tail -c +11 {Format("float.ark")} | head -c 2043 |";
        string script = $"scp:{folder.Write("a.scp", $"a {command}\n")}";
        string output = $"ark:| touch {folder["ran"]}; cat >{folder["out.ark"]}";
        Action[] refused =
        [
            () => Matrices($"ark:{command}"),
            () => Matrices(script),
            () => new KaldiTableLookup(script).TryGetMatrix("a", out _),
            () => new KaldiTableWriter(output).Dispose(),
            () => KaldiFiles.ReadMatrix(command),
        ];
        foreach (Action action in refused)
            Assert.That(action, Throws.InstanceOf<KlTreeException>().With.Message.Contains("AllowPipes"));
        Assert.That(folder["ran"], Does.Not.Exist);

        using var reader = new KaldiTableReader(script, allowPipes: true);
        using var writer = new KaldiTableWriter(output, allowPipes: true);
        while (reader.TryReadMatrix(out _, out FloatMatrix? matrix))
            writer.WriteMatrix("activated", matrix);
        writer.Commit();
        Assert.That(File.ReadAllBytes(folder["out.ark"]), Is.EqualTo(File.ReadAllBytes(Format("float.ark"))[..2053]));
    }

    [Test]
    public void A_callers_mistake_is_an_argument_exception_and_writes_nothing()
    {
        using var bytes = new MemoryStream();
        using var writer = new KaldiTableWriter(bytes, binary: false);
        Action[] mistakes =
        [
            () => new KaldiTableReader("feats.ark").Dispose(),
            () => new KaldiTableLookup("ark,x:feats.ark").Dispose(),
            () => new KaldiTableWriter("ark,scp:only-one").Dispose(),
            () => new KaldiTableWriter(new MemoryStream([], writable: false), binary: true).Dispose(),
            () => writer.WriteIntegers("two words", [1]),
            () => writer.WriteMatrix("", Small),
            () => writer.WriteMatrix("a", Small, (CompressionMethod)99),
            () => writer.WriteMatrix("a", new FloatMatrix(new[] { float.NaN }, 1, 1), CompressionMethod.Automatic),
            () => writer.WritePosteriors("a", [null!]),
        ];
        foreach (Action mistake in mistakes)
            Assert.That(mistake, Throws.InstanceOf<ArgumentException>());

        writer.WriteIntegers("a", [7]);
        writer.Commit();
        Assert.That(bytes.ToArray(), Is.EqualTo("a 7 \n"u8.ToArray()));
    }

    [Test]
    public void A_table_with_half_an_entry_cannot_be_committed()
    {
        using var writer = new KaldiTableWriter(new MemoryStream(new byte[100]), binary: true);

        Assert.That(() => writer.WriteMatrix("a", new FloatMatrix(new float[40_000], 200, 200)), Throws.Exception);
        Assert.That(writer.Commit, Throws.InvalidOperationException);
    }

    /// <summary>The input goes through gzip, so that it is a stream that cannot seek.</summary>
    private static byte[] Copy(string input, bool binary, Action<KaldiTableReader, KaldiTableWriter> copy)
    {
        using var packed = new MemoryStream();
        using (var packing = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            packing.Write(File.ReadAllBytes(Format(input)));
        packed.Position = 0;
        using var source = new GZipStream(packed, CompressionMode.Decompress);
        using var destination = new MemoryStream();
        using (var reader = new KaldiTableReader(source))
        using (var writer = new KaldiTableWriter(destination, binary))
        {
            copy(reader, writer);
            writer.Commit();
        }

        Assert.That(source.CanRead && destination.CanWrite, "The streams are left open.");
        return destination.ToArray();
    }
}
