using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.KlHmm;

/// <summary>
/// Reads tables of a network's output. The first utterance with frames settles the form and the classes.
/// </summary>
/// <param name="options">What may be done to read the tables.</param>
/// <param name="stated">The form, if it is not to be judged by the values.</param>
internal sealed class NetworkOutputReader(IoOptions options, PosteriorForm? stated)
{
    /// <summary>Null until some frames have been read.</summary>
    public (PosteriorForm Form, int Classes)? Found { get; private set; }

    public IEnumerable<NetworkOutput> Read(FrameTable frames)
    {
        using TableReader table = frames.Open(options);
        var matrix = new MatrixRecord();
        while (table.TryRead(matrix, out string? key))
        {
            (string place, float[] values, int classes) = (table.PlaceOf(key), matrix.ToArray(), matrix.Columns);
            if (values.Length > 0)
                Found ??= (ErrorContext.At(place, () => FormOf(values, classes)), classes);
            if (values.Length > 0 && Found is (_, int expected) && classes != expected)
            {
                throw new KlTreeException(
                    $"{place}: expected {expected} classes, as in the utterances before, found {classes}; "
                    + "give the output of one network");
            }

            yield return new NetworkOutput(key, place, Found?.Form ?? PosteriorForm.Logits, values, classes);
        }
    }

    /// <summary>What was found, such as <c>log-posteriors over 39 classes</c>.</summary>
    public string Describe() =>
        Found is var (form, classes) ? $"{InputKinds.NameOf((InputKind)form)} over {classes} classes" : "no frames";

    private PosteriorForm FormOf(float[] values, int classes)
    {
        if (stated is { } form)
            InputKinds.Check((InputKind)form, values, classes);
        return stated ?? (PosteriorForm)InputKinds.Detect(values, classes);
    }
}
