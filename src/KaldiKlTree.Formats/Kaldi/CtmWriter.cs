using System.Globalization;
using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>
/// Writes timed phones as lines of <c>key 1 start duration phone</c>, as Kaldi's <c>ali-to-phones</c> does.
/// </summary>
/// <param name="output">Left open.</param>
/// <param name="frameShift">Seconds in a frame. Times add up in single precision, as in Kaldi.</param>
internal sealed class CtmWriter(TextWriter output, float frameShift)
{
    // The float nearest to 0.01 lies below it, so the usual frame shift gets three decimals.
    private readonly int _decimals = frameShift >= 0.01 ? 2 : 3;

    public void Write(string key, IEnumerable<PhoneSegment> phones)
    {
        float start = 0;
        foreach (PhoneSegment phone in phones)
        {
            float duration = frameShift * phone.Length;
            output.Write($"{key} 1 {Format(start)} {Format(duration)} {phone.Phone}\n");
            start += duration;
        }
    }

    private string Format(double seconds) => Math.Round(seconds, _decimals, MidpointRounding.ToEven)
        .ToString(_decimals == 2 ? "F2" : "F3", CultureInfo.InvariantCulture);
}
