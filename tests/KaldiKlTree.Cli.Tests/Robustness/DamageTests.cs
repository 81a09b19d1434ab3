using KaldiKlTree.Fuzz;

namespace KaldiKlTree.Cli.Tests.Robustness;

/// <summary>Every sample, damaged. <see cref="Parser.Check"/> throws on anything but a clear refusal.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class DamageTests
{
    [Test]
    public void Every_folder_of_samples_has_its_parser() => Assert.That(
        Directory.GetDirectories(TestPaths.TestData("samples")).Select(Path.GetFileName),
        Is.EquivalentTo(Parsers.All.Select(parser => parser.Name)));

    [TestCaseSource(typeof(Sample), nameof(Sample.All))]
    public void The_whole_file_is_accepted(Sample sample) => Assert.That(sample.Parser.Check(sample.Bytes), Is.Null);

    [TestCaseSource(typeof(Sample), nameof(Sample.Binary))]
    public void A_binary_file_cut_at_any_length_is_refused_or_gives_its_whole_entries(Sample sample)
    {
        byte[] whole = sample.Parser.Run(sample.Bytes);

        // The first bytes of a gzip member are too few to tell it by.
        for (int length = sample.Parser.Name == "gzip" ? 3 : 0; length < sample.Bytes.Length; length++)
        {
            if (sample.Parser.Check(sample.Bytes[..length]) is null)
                Assert.That(whole.AsSpan().StartsWith(sample.Parser.Run(sample.Bytes[..length])), $"{length} bytes");
        }
    }

    [TestCaseSource(typeof(Sample), nameof(Sample.Text))]
    public void A_text_file_cut_at_any_length_ends_in_success_or_a_clear_error(Sample sample)
    {
        for (int length = 0; length < sample.Bytes.Length; length++)
            AssertNoFault(sample, sample.Bytes[..length], $"{length} bytes");
    }

    [TestCaseSource(typeof(Sample), nameof(Sample.All))]
    public void A_change_to_any_byte_ends_in_success_or_a_clear_error(Sample sample)
    {
        var random = new Random(1);
        for (int i = 0; i < sample.Bytes.Length; i++)
        {
            // 0x7F in the top byte of a count makes it huge, and an inverted one makes it negative.
            foreach (int value in (int[])[0x7F, ~sample.Bytes[i], sample.Bytes[i] ^ (1 << random.Next(8))])
            {
                byte[] damaged = [.. sample.Bytes];
                damaged[i] = (byte)value;
                AssertNoFault(sample, damaged, $"byte {i} set to {damaged[i]}");
            }
        }
    }

    private static void AssertNoFault(Sample sample, byte[] damaged, string damage) =>
        Assert.DoesNotThrow(() => sample.Parser.Check(damaged), damage);
}
