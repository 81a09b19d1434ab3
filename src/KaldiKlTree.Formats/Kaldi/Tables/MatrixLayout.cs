using System.Diagnostics;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.Kaldi.Tables;

internal enum MatrixEncoding
{
    /// <summary><c>FM</c>.</summary>
    Single,

    /// <summary><c>DM</c>.</summary>
    Double,

    /// <summary><c>CM</c>: see <see cref="Tables.ColumnBytes"/>.</summary>
    ColumnBytes,

    /// <summary><c>CM2</c>: 16-bit codes spread evenly over the matrix's range, row after row.</summary>
    TwoBytes,

    /// <summary><c>CM3</c>: 8-bit codes, likewise.</summary>
    OneByte,

    /// <summary>NumPy's <c>float16</c>, which Kaldi has no token for.</summary>
    Half,
}

/// <summary>The header of a binary matrix. Only a compressed one has a minimum and a range.</summary>
internal readonly record struct MatrixLayout(
    MatrixEncoding Encoding, int Rows, int Columns, float Minimum = 0, float Range = 0)
{
    private static readonly string[] Tokens = ["FM", "DM", "CM", "CM2", "CM3"];

    /// <summary>The size of what follows the header.</summary>
    public long ByteCount => Columns * Encoding switch
    {
        MatrixEncoding.Single => (long)Rows * sizeof(float),
        MatrixEncoding.Double => (long)Rows * sizeof(double),
        MatrixEncoding.ColumnBytes => (long)Rows + ColumnScale.Bytes,
        MatrixEncoding.TwoBytes => (long)Rows * sizeof(ushort),
        MatrixEncoding.OneByte => Rows,
        MatrixEncoding.Half => (long)Rows * sizeof(ushort),
        _ => throw new UnreachableException(),
    };

    /// <summary>The code that stands for the top of the range.</summary>
    public int MaxCode => Encoding == MatrixEncoding.OneByte ? byte.MaxValue : ushort.MaxValue;

    public static MatrixLayout Read(KaldiReader reader)
    {
        MatrixEncoding encoding = ReadEncoding(reader);
        MatrixLayout layout;
        if (encoding is MatrixEncoding.Single or MatrixEncoding.Double)
        {
            (int rows, int columns) = reader.ReadMatrixShape();
            layout = new(encoding, rows, columns);
        }
        else
        {
            layout = ReadCompressed(reader, encoding);
        }

        if ((long)layout.Rows * layout.Columns > Limits.MatrixValues)
        {
            throw reader.Error(
                $"expected at most {Limits.MatrixValues} values in a matrix, found {layout.Rows} rows of " +
                $"{layout.Columns}; cut the utterance into segments, if the file is not damaged");
        }

        return layout.Columns == 0 ? layout with { Rows = 0 } : layout;
    }

    /// <summary>Writes the header of a compressed matrix.</summary>
    public void WriteCompressed(KaldiWriter writer)
    {
        writer.WriteToken(Tokens[(int)Encoding]);
        writer.WriteRaw<float>([Minimum, Range]);
        writer.WriteRaw<int>([Rows, Columns]);
    }

    private static MatrixEncoding ReadEncoding(KaldiReader reader)
    {
        for (int i = 0; i < Tokens.Length; i++)
        {
            if (reader.TryReadToken(Tokens[i]))
                return (MatrixEncoding)i;
        }

        throw reader.Peek(3) switch
        {
            [(byte)'S', (byte)'M', ..] => reader.Error("found a sparse matrix; make it a full one with copy-feats"),
            [(byte)'F' or (byte)'D', (byte)'V', ..] => reader.Error("expected a matrix, found a vector"),
            _ => reader.Unexpected("a matrix ('FM', 'DM', 'CM', 'CM2' or 'CM3')"),
        };
    }

    private static MatrixLayout ReadCompressed(KaldiReader reader, MatrixEncoding encoding)
    {
        float minimum = reader.ReadRaw<float>();
        float range = reader.ReadRaw<float>();
        long start = reader.Offset;
        int rows = reader.InRange(reader.ReadRaw<int>(), start, "a row count", 0, Limits.FramesInUtterance);
        int columns = reader.InRange(reader.ReadRaw<int>(), start + sizeof(int), "a column count", 0, Limits.Dimension);

        // Kaldi writes four bytes too many for an empty matrix, which it cannot read back itself.
        if (columns == 0 && reader.Peek(sizeof(int)) is [0, 0, 0, 0, ..])
            reader.Advance(sizeof(int));
        return new(encoding, rows, columns, minimum, range);
    }
}
