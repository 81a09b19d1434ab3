using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Adds the file position to the errors that Core's constructors throw for values that were read.</summary>
internal static class CheckedReading
{
    /// <summary>
    /// Runs a constructor, and reports its error at the reader's position, after <paramref name="prefix"/>.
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
