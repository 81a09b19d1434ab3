namespace KaldiKlTree.Core;

/// <summary>
/// The sequence of glibc's <c>rand()</c>, which Kaldi never seeds: an additive generator,
/// rᵢ = rᵢ₋₃₁ + rᵢ₋₃ mod 2³², started from a Lehmer sequence, of which each draw is the upper 31 bits.
/// </summary>
internal sealed class GlibcRandom
{
    private const int LongLag = 31, ShortLag = 3;

    private readonly uint[] _state = new uint[LongLag];
    private int _oldest = ShortLag;

    public GlibcRandom(int seed = 1)
    {
        _state[0] = (uint)seed;
        for (int i = 1; i < LongLag; i++)
            _state[i] = (uint)(16807L * _state[i - 1] % int.MaxValue);
        for (int i = 0; i < 10 * LongLag; i++)
            Next();
    }

    /// <summary>The next value, from 0 to <see cref="int.MaxValue"/>.</summary>
    public int Next()
    {
        uint value = _state[_oldest] += _state[(_oldest + LongLag - ShortLag) % LongLag];
        _oldest = (_oldest + 1) % LongLag;
        return (int)(value >> 1);
    }
}
