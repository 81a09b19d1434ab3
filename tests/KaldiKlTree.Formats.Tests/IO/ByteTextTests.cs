using CsCheck;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Tests.IO;

internal sealed class ByteTextTests
{
    // Pieces of valid and of broken UTF-8, so that random joins give both.
    private static readonly Gen<byte[]> Bytes = Gen.OneOfConst<byte[]>(
            [0x41], [0x7F], [0x80], [0xC3], [0xA9], [0xFF],
            [0xED, 0xB2, 0x80], [0xEF, 0xBD, 0x9E], [0xF0, 0x9F, 0x92, 0xA9])
        .Array[0, 5].Select(pieces => pieces.SelectMany(piece => piece).ToArray());

    [Test]
    public void Any_bytes_come_back_as_they_were() =>
        Property.Check(Bytes, bytes => ByteText.Encode(ByteText.Decode(bytes)).SequenceEqual(bytes), draws: 2000);

    [Test]
    public void Names_compare_as_their_bytes() => Property.Check(
        Gen.Select(Bytes, Bytes, (a, b) => (A: a, B: b)),
        pair => Math.Sign(ByteText.Compare(ByteText.Decode(pair.A), ByteText.Decode(pair.B)))
            == Math.Sign(pair.A.AsSpan().SequenceCompareTo(pair.B)),
        draws: 5000);

    [Test]
    public void A_message_shows_control_codes_and_stray_bytes_as_numbers() =>
        Assert.That(ByteText.Printable(ByteText.Decode([0x1B, 0xC3, 0xA9, 0xE9])), Is.EqualTo(@"\x1Bé\xE9"));

    [Test]
    public void The_writer_keeps_a_surrogate_pair_whole_across_its_buffer()
    {
        string text = "a" + string.Concat(Enumerable.Repeat("\U0001F4A9", 20_000)) + "\uDCE9";
        using var bytes = new MemoryStream();
        using var writer = new ByteTextWriter(bytes);
        writer.Write(text);
        writer.Flush();

        Assert.That(ByteText.Decode(bytes.ToArray()), Is.EqualTo(text));
    }
}
