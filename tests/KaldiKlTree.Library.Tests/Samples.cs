using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Library.Tests;

/// <summary>The files that Kaldi wrote, and the program to compare with.</summary>
internal static class Samples
{
    public static string Format(string name) => TestPaths.TestData($"formats/{name}");

    public static string Prompts(string name) => TestPaths.Corpus("prompts", name);

    public static void AssertSameBytes(string actual, string expected) =>
        Assert.That(File.ReadAllBytes(actual).AsSpan().SequenceEqual(File.ReadAllBytes(expected)), $"{actual} differs");

    /// <summary>Copies an scp file of the formats' folder, with absolute paths.</summary>
    public static string Script(TempFolder folder, string name) =>
        "scp:" + folder.Write(name, File.ReadAllText(Format(name)).Replace(" ", $" {TestPaths.TestData("formats")}/"));

    public static OrderedDictionary<string, FloatMatrix> Matrices(params string[] rspecifiers)
    {
        OrderedDictionary<string, FloatMatrix> matrices = [];
        foreach (string rspecifier in rspecifiers)
        {
            using var table = new KaldiTableReader(rspecifier);
            while (table.TryReadMatrix(out string? key, out FloatMatrix? matrix))
                matrices.Add(key, matrix);
        }

        return matrices;
    }

    public static OrderedDictionary<string, int[]> Alignments(string archive)
    {
        OrderedDictionary<string, int[]> alignments = [];
        using var table = new KaldiTableReader($"ark:{archive}");
        while (table.TryReadIntegers(out string? key, out int[]? alignment))
            alignments.Add(key, alignment);
        return alignments;
    }

    /// <summary>A culture that spells numbers in another way than any file does.</summary>
    public static CultureInfo OddCulture()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = ",";
        culture.NumberFormat.NumberGroupSeparator = ".";
        culture.NumberFormat.NegativeSign = "−";
        return culture;
    }

    public static void RunKlTree(params string[] words)
    {
        var start = new ProcessStartInfo(Path.Combine(AppContext.BaseDirectory, "kltree"), words)
        {
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        Task<string> log = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
        {
            process.Kill();
            Assert.Fail("kltree did not end.");
        }

        Assert.That(process.ExitCode, Is.Zero, log.Result);
    }
}

internal sealed class ListLogger : ILogger
{
    public ConcurrentQueue<string> Lines { get; } = [];

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter) =>
        Lines.Enqueue($"{logLevel}: {formatter(state, exception)}");
}
