using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Benchmarks;

/// <summary>
/// The C# side of <c>scripts/benchmark reading</c>. For each line <c>way rspecifier</c> on standard input, it reads the
/// table once, and answers with the seconds, the number of values, and the sum of each entry's last value.
/// </summary>
internal static class TableReading
{
    public static void Serve()
    {
        while (Console.ReadLine()?.Split(' ', 2) is [string way, string rspecifier])
        {
            long start = Stopwatch.GetTimestamp();
            Digest digest = way switch
            {
                "program-matrices" => MatricesAsTheProgram(rspecifier),
                "borrow-matrices" => BorrowMatrices(rspecifier),
                "read-matrices" => ReadMatrices(rspecifier),
                "program-integers" => IntegersAsTheProgram(rspecifier),
                "read-integers" => ReadIntegers(rspecifier),
                _ => throw new ArgumentException($"There is no way of reading called '{way}'."),
            };
            Console.WriteLine($"{Stopwatch.GetElapsedTime(start).TotalSeconds} {digest.Values} {digest.Sum}");
        }
    }

    private static Digest MatricesAsTheProgram(string rspecifier)
    {
        var digest = new Digest();
        float[] buffer = [];
        using var table = TableReader.Open(rspecifier, IoOptions.Default);
        for (var record = new MatrixRecord(); table.TryRead(record, out _);)
            digest.Add(record.View(ref buffer).Span);
        return digest;
    }

    private static Digest BorrowMatrices(string rspecifier)
    {
        var digest = new Digest();
        using var table = new KaldiTableReader(rspecifier);
        while (table.TryBorrowMatrix(out _, out FloatMatrix? matrix))
            digest.Add(matrix.Values.Span);
        return digest;
    }

    private static Digest ReadMatrices(string rspecifier)
    {
        var digest = new Digest();
        using var table = new KaldiTableReader(rspecifier);
        while (table.TryReadMatrix(out _, out FloatMatrix? matrix))
            digest.Add(matrix.Values.Span);
        return digest;
    }

    private static Digest IntegersAsTheProgram(string rspecifier)
    {
        var digest = new Digest();
        using var table = TableReader.Open(rspecifier, IoOptions.Default);
        for (var record = new IntegerVectorRecord(); table.TryRead(record, out _);)
            digest.Add(record.Values);
        return digest;
    }

    private static Digest ReadIntegers(string rspecifier)
    {
        var digest = new Digest();
        using var table = new KaldiTableReader(rspecifier);
        while (table.TryReadIntegers(out _, out int[]? values))
            digest.Add(values);
        return digest;
    }

    /// <summary>Enough to show that all readers saw the same, and too little to take any time.</summary>
    private sealed class Digest
    {
        public long Values { get; private set; }

        public double Sum { get; private set; }

        public void Add(ReadOnlySpan<float> values) => Add(values.Length, values[^1]);

        public void Add(ReadOnlySpan<int> values) => Add(values.Length, values[^1]);

        private void Add(int count, double last)
        {
            Values += count;
            Sum += last;
        }
    }
}
