using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Gives a place in a file to the faults that Core's types find in the values read.</summary>
internal static class CheckedReading
{
    /// <summary>
    /// Runs a constructor, and reports its refusal at the reader's place, after <paramref name="prefix"/>.
    /// </summary>
    public static T Checked<T>(this KaldiReader reader, Func<T> create, string prefix = "")
    {
        try
        {
            return create();
        }
        catch (KlTreeException fault)
        {
            throw reader.Error(prefix + fault.Message);
        }
    }
}
