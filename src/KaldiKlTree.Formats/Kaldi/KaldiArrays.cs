using System.Numerics;
using System.Runtime.CompilerServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>
/// Kaldi's integer vectors, and its vectors and plain matrices of float or double. Data of either precision can be read
/// as float or as double.
/// </summary>
internal static class KaldiArrays
{
    /// <summary>Reads a vector inside an object. Those of a table have another form.</summary>
    public static int[] ReadIntegerVector(this KaldiReader reader)
    {
        if (!reader.Binary)
            return ReadBracketed<int>(reader);
        if (reader.PeekByte() != sizeof(int))
            throw reader.Unexpected("a vector of integers");
        reader.Advance(1);
        return reader.ReadArray<int>(reader.ReadRaw<int>());
    }

    /// <summary>Reads a file that holds nothing but a vector.</summary>
    public static int[] ReadSingleIntegerVector(this KaldiReader reader) =>
        (reader.Binary ? reader.PeekByte() == sizeof(int) : reader.SkipSpace() == '[')
            ? reader.ReadIntegerVector()
            : throw reader.WrongKind("a single vector of integers (a table needs 'ark:' or 'scp:')");

    /// <summary>Reads an integer vector of phones or pdf classes as a set, ascending.</summary>
    public static int[] ReadValueSet(this KaldiReader reader)
    {
        long start = reader.Offset;
        int[] values = reader.ReadIntegerVector();
        bool ascending = true;
        for (int i = 0; i < values.Length; i++)
        {
            reader.InRange(values[i], start, "a phone or pdf class", 0, Limits.PhoneId);
            ascending &= i == 0 || values[i - 1] < values[i];
        }

        return ascending ? values : [.. values.Distinct().Order()];
    }

    public static void WriteIntegerVector(this KaldiWriter writer, ReadOnlySpan<int> values)
    {
        if (writer.Binary)
        {
            writer.WriteInt32(values.Length);
            writer.WriteRaw(values);
        }
        else
        {
            WriteBracketed(writer, values);
        }
    }

    public static T[] ReadVector<T>(this KaldiReader reader)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!reader.Binary)
            return ReadBracketed<T>(reader);
        bool single = ReadIsSingle(reader, "FV", "DV", "a vector");
        return ReadReals<T>(reader, single, reader.ReadInt32("a vector's length", 0, int.MaxValue));
    }

    public static void WriteVector<T>(this KaldiWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (writer.Binary)
        {
            writer.WriteToken(Unsafe.SizeOf<T>() == sizeof(float) ? "FV" : "DV");
            writer.WriteInt32(values.Length);
            writer.WriteRaw(values);
        }
        else
        {
            writer.WriteText(" ");
            WriteBracketed(writer, values);
        }
    }

    /// <summary>Reads an uncompressed matrix, row after row.</summary>
    public static T[] ReadMatrix<T>(this KaldiReader reader, out int rows, out int columns)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!reader.Binary)
        {
            List<T> values = [];
            (rows, columns) = reader.ReadTextMatrix(values);
            return [.. values];
        }

        bool single = ReadIsSingle(reader, "FM", "DM", "a matrix");
        (rows, columns) = reader.ReadMatrixShape();
        return ReadReals<T>(reader, single, (long)rows * columns);
    }

    /// <summary>Reads the two counts that follow <c>FM</c> or <c>DM</c>.</summary>
    public static (int Rows, int Columns) ReadMatrixShape(this KaldiReader reader) =>
        (reader.ReadInt32("a row count", 0, Limits.FramesInUtterance),
            reader.ReadInt32("a column count", 0, Limits.Dimension));

    /// <summary>Reads a matrix in text form into a list, which is cleared first.</summary>
    public static (int Rows, int Columns) ReadTextMatrix<T>(this KaldiReader reader, List<T> result)
        where T : unmanaged, INumber<T>
    {
        result.Clear();
        ExpectBracket(reader);
        using var values = new SpillingList<T>(result, reader.Name);
        for (int rows = 0, columns = 0; ;)
        {
            int next = reader.SkipBlanks();
            int found = values.Count - rows * columns;
            if (next is not ('\n' or ';' or ']'))
            {
                if (found == Limits.Dimension || rows == Limits.FramesInUtterance)
                    throw reader.Error($"the limit is {Limits.FramesInUtterance} rows of {Limits.Dimension} values");
                if (values.Count == Limits.MatrixValues)
                    throw reader.Error($"expected at most {Limits.MatrixValues} values in a matrix; cut it up");
                values.Add(next < 0 ? throw reader.Unexpected("']'") : reader.ReadText<T>());
                continue;
            }

            if (found > 0 && rows > 0 && found != columns)
                throw reader.Error($"expected {columns} values in row {rows + 1}, as in those before, found {found}");
            if (found > 0)
            {
                rows = rows + 1;
                columns = found;
            }
            reader.Advance(1);
            if (next == ']')
            {
                values.Finish();
                return (rows, columns);
            }
        }
    }

    /// <summary>Writes a matrix whose values lie row after row.</summary>
    public static void WriteMatrix<T>(this KaldiWriter writer, ReadOnlySpan<T> values, int rows, int columns)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        values = values[..(rows * columns)];
        if (writer.Binary)
        {
            writer.WriteToken(Unsafe.SizeOf<T>() == sizeof(float) ? "FM" : "DM");
            writer.WriteInt32(rows);
            writer.WriteInt32(columns);
            writer.WriteRaw(values);
            return;
        }

        writer.WriteText(values.IsEmpty ? " [ " : " [");
        for (; !values.IsEmpty; values = values[columns..])
        {
            writer.WriteRaw("\n  "u8);
            foreach (T value in values[..columns])
                writer.WriteText(value);
        }

        writer.WriteRaw("]\n"u8);
    }

    private static bool ReadIsSingle(KaldiReader reader, string singleToken, string doubleToken, string what)
    {
        if (reader.TryReadToken(singleToken))
            return true;
        if (reader.TryReadToken(doubleToken))
            return false;
        throw reader.Unexpected(what);
    }

    private static T[] ReadReals<T>(KaldiReader reader, bool single, long count)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        bool wantsSingle = Unsafe.SizeOf<T>() == sizeof(float);
        if (single == wantsSingle)
            return reader.ReadArray<T>(count);
        return single
            ? Array.ConvertAll(reader.ReadArray<float>(count), T.CreateTruncating)
            : Array.ConvertAll(reader.ReadArray<double>(count), T.CreateTruncating);
    }

    private static void ExpectBracket(KaldiReader reader)
    {
        if (reader.SkipSpace() != '[')
            throw reader.Unexpected("'['");
        reader.Advance(1);
    }

    private static T[] ReadBracketed<T>(KaldiReader reader)
        where T : unmanaged, INumber<T>
    {
        ExpectBracket(reader);
        List<T> result = [];
        using var values = new SpillingList<T>(result, reader.Name);
        while (reader.SkipSpace() is not ']' and int next)
        {
            if (values.Count == Limits.MatrixValues)
                throw reader.Error($"expected at most {Limits.MatrixValues} values in a vector; is its ']' missing?");
            values.Add(next < 0 ? throw reader.Unexpected("']'") : reader.ReadText<T>());
        }

        reader.Advance(1);
        values.Finish();
        return [.. result];
    }

    private static void WriteBracketed<T>(KaldiWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged, INumber<T>
    {
        writer.WriteRaw("[ "u8);
        foreach (T value in values)
            writer.WriteText(value);
        writer.WriteRaw("]\n"u8);
    }
}
