using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.NumPy;

/// <summary>
/// The start of a <c>.npy</c> file: a magic word, a version, and the text of a Python dictionary such as
/// <c>{'descr': '&lt;f4', 'fortran_order': False, 'shape': (98, 40), }</c>. The text is matched, never evaluated.
/// </summary>
/// <param name="Layout">The precision and the shape.</param>
/// <param name="IsBigEndian">Whether each value starts with its most significant byte.</param>
/// <param name="IsColumnMajor">Whether the values lie column after column, which NumPy calls Fortran order.</param>
internal readonly partial record struct NpyHeader(MatrixLayout Layout, bool IsBigEndian, bool IsColumnMajor)
{
    /// <summary>The dictionary of a matrix takes about a hundred bytes.</summary>
    private const int MaxTextBytes = 1 << 16;

    private const string SaveAsFloats = "save it with array.astype('float32')";

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool IsNext(ByteReader reader) =>
        reader.PeekByte() == Magic[0] && reader.Peek(Magic.Length).StartsWith(Magic);

    /// <exception cref="KlTreeException">It is damaged, or not the header of a matrix within the limits.</exception>
    public static NpyHeader Read(ByteReader reader)
    {
        string text = ReadText(reader);
        if (StructuredType().IsMatch(text))
            throw Refusal(reader, "found a structured array; save the field that holds the frames, as array['name']");

        Match type = PlainType().Match(text);
        Match order = Order().Match(text);
        Match shape = Shape().Match(text);
        if (!type.Success || !order.Success || !shape.Success)
        {
            throw Refusal(
                reader,
                $"expected a NumPy header with descr, fortran_order and shape, found '{ByteText.Printable(text, 90)}'; "
                + "the file is damaged");
        }

        MatrixEncoding encoding = EncodingOf(type.Groups["type"].Value, reader);
        long[] sizes =
            [.. shape.Groups["size"].Captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
        return new NpyHeader(
            LayoutOf(encoding, sizes, reader),
            IsBigEndian: type.Groups["order"].Value == ">",
            IsColumnMajor: order.Groups[1].Value == "True");
    }

    private static string ReadText(ByteReader reader)
    {
        if (!IsNext(reader))
            throw NumPyAdvice.WrongKind(reader, FileKind.NumPyArray);
        reader.Advance(Magic.Length);

        byte major = reader.ReadRaw<byte>();
        byte minor = reader.ReadRaw<byte>();
        if (major is < 1 or > 3 || minor != 0)
            throw Refusal(reader, $"expected NumPy's format 1.0, 2.0 or 3.0, found {major}.{minor}; save it again");

        long length = major == 1 ? reader.ReadRaw<ushort>() : reader.ReadRaw<uint>();
        if (length > MaxTextBytes)
        {
            throw Refusal(
                reader,
                $"expected a NumPy header of at most {MaxTextBytes} bytes, found {length}; the file is damaged, or "
                + "not a plain matrix");
        }

        // Version 3 allows UTF-8, but only the field names of a structured array need it.
        return Encoding.Latin1.GetString(reader.Take((int)length)).TrimEnd();
    }

    private static MatrixEncoding EncodingOf(string type, ByteReader reader) => type switch
    {
        "f2" => MatrixEncoding.Half,
        "f4" => MatrixEncoding.Single,
        "f8" => MatrixEncoding.Double,
        ['O', ..] => throw Refusal(
            reader,
            "found an array of pickled Python objects, which is never loaded since a pickle can run code; save each "
            + "utterance as a float array of its own, as with numpy.savez(file, **arrays)"),
        ['i' or 'u' or 'b', ..] => throw Refusal(
            reader,
            $"expected floats, found an array of integers ('{type}'); save the network's outputs and not their "
            + $"argmax, or if these are the values, {SaveAsFloats}"),
        ['S' or 'U', ..] => throw Refusal(
            reader, "expected floats, found an array of strings; save only the matrices, each named after its key"),
        _ => throw Refusal(
            reader, $"expected float16, float32 or float64, found the NumPy type '{type}'; {SaveAsFloats}"),
    };

    private static MatrixLayout LayoutOf(MatrixEncoding encoding, long[] sizes, ByteReader reader)
    {
        string shape = $"({string.Join(", ", sizes)}{(sizes.Length == 1 ? "," : "")})";
        (long rows, long columns) = sizes switch
        {
            [_, _] or [1, _, _] => (sizes[^2], sizes[^1]),
            _ => throw Refusal(
                reader,
                $"expected the shape (frames, values) or (1, frames, values), found {shape}; {CureForShape(sizes)}"),
        };

        if (rows > Limits.FramesInUtterance || columns > Limits.Dimension)
        {
            throw Refusal(
                reader,
                $"expected at most {Limits.FramesInUtterance} frames of {Limits.Dimension} values, found the shape "
                + $"{shape}; cut the utterance into segments, if the file is not damaged");
        }

        var layout = new MatrixLayout(encoding, (int)rows, (int)columns);
        if (rows * columns > Limits.MatrixValues || layout.ByteCount > Limits.NumPyBytes)
        {
            throw Refusal(
                reader,
                $"expected at most {Limits.MatrixValues} values and {Limits.NumPyBytes} bytes in an array, found the "
                + $"shape {shape} with {layout.ByteCount} bytes; cut the utterance into segments, if the file is not "
                + "damaged");
        }

        // Kaldi has no matrix with columns but no rows.
        return layout.ByteCount == 0 ? new MatrixLayout(encoding, 0, 0) : layout;
    }

    private static string CureForShape(long[] sizes) => sizes switch
    {
        [] => "save a matrix, and not a single number",
        [_] => "save a row for each frame, as with array.reshape(frames, -1)",
        _ when sizes.Count(size => size != 1) == 2 => "drop the axes of size 1 with array.squeeze()",
        _ => "save each utterance of a batch alone and without its padding, as array[i, :length]",
    };

    private static KaldiFormatException Refusal(ByteReader reader, string problem) =>
        new(reader.Name, reader.Key, null, problem);

    [GeneratedRegex("""['"]descr['"] *: *[\[(]""")]
    private static partial Regex StructuredType();

    [GeneratedRegex("""['"]descr['"] *: *['"](?<order>[<>|=]?)(?<type>[A-Za-z][0-9A-Za-z\[\]]{0,15})['"]""")]
    private static partial Regex PlainType();

    [GeneratedRegex("""['"]fortran_order['"] *: *(True|False)""")]
    private static partial Regex Order();

    // Python 2 wrote an L after a long integer.
    [GeneratedRegex("""['"]shape['"] *: *\( *(?>(?<size>[0-9]{1,18})L? *(, *|(?=\)))){0,32}\)""")]
    private static partial Regex Shape();
}
