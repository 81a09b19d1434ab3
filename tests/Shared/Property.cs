using CsCheck;

namespace KaldiKlTree.Testing;

/// <summary>Property tests that try the same draws on every run. CsCheck's own seed fixes only the first.</summary>
internal static class Property
{
    public static void Check<T>(Gen<T> generator, Func<T, bool> holds, int draws = 100)
    {
        for (uint draw = 1; draw <= draws; draw++)
            generator.Sample(holds, seed: new PCG(1, draw * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
    }
}
