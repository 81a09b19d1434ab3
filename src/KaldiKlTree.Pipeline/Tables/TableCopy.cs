using KaldiKlTree.Core;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Tables;

/// <summary>Copies tables, given an rspecifier and a wspecifier. As in Kaldi, an empty table is a failure.</summary>
internal static class TableCopy
{
    /// <param name="input">The rspecifier.</param>
    /// <param name="output">The wspecifier.</param>
    /// <param name="matrix">A record of the kind that the input holds.</param>
    /// <param name="form">How to write the values, and a wspecifier for each number of frames, if wanted.</param>
    /// <param name="context">The caller.</param>
    public static void Matrices(
        string input,
        string output,
        MatrixRecord matrix,
        (CompressionMethod? Compression, bool ExactText, string? FrameCounts) form,
        RunContext context)
    {
        using var reader = TableReader.Open(input, context.Io);
        using var writer = TableWriter.Create(output, context.Io, form.ExactText);
        using TableWriter? lengths = form.FrameCounts is null ? null : TableWriter.Create(form.FrameCounts, context.Io);
        var forecast = new OutputForecast(new FrameTable(input), output, context.Io);
        int count = 0;
        for (float[] buffer = []; reader.TryRead(matrix, out string? key); count++)
        {
            writer.WriteMatrix(key, matrix.Decode(ref buffer), matrix.Rows, matrix.Columns, form.Compression);
            lengths?.WriteInteger(key, matrix.Rows);
            forecast.Update(writer.ArchiveBytes, reader.ShareRead);
        }

        RequireAny(count, reader, "matrices");
        Output.CommitAll([.. writer.Flush(), .. lengths?.Flush() ?? []]);
        context.Info($"Copied {count} matrices.");
    }

    public static void IntegerVectors(string input, string output, RunContext context)
    {
        using var reader = TableReader.Open(input, context.Io);
        using var writer = TableWriter.Create(output, context.Io);
        int count = 0;
        for (var vector = new IntegerVectorRecord(); reader.TryRead(vector, out string? key); count++)
            writer.WriteIntegers(key, vector.Values);

        RequireAny(count, reader, "integer vectors");
        writer.Commit();
        context.Info($"Copied {count} integer vectors.");
    }

    private static void RequireAny(int count, TableReader reader, string things)
    {
        if (count == 0)
            throw new KlTreeException($"{reader.Name}: found no {things}; check the step that writes them");
    }
}
