using KaldiKlTree.Core;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;

namespace KaldiKlTree.Pipeline.Alignments;

/// <summary>Protects what a directory already holds from a job that writes a model and alignments into it.</summary>
internal static class AlignmentOutput
{
    /// <exception cref="KlTreeException">Its <c>final.mdl</c> is more than a transition model.</exception>
    public static void RefuseTrainedModel(string directory)
    {
        string model = Path.Join(directory, AlignmentDirectory.ModelFile);
        if (File.Exists(PhysicalPath.ForOpening(model)) && !IsBareTransitionModel(model))
        {
            throw new KlTreeException(
                $"{model} is more than a transition model, so it may be a trained one, and it would be overwritten; "
                + "choose another output directory, or move that model away");
        }
    }

    private static bool IsBareTransitionModel(string path)
    {
        // A FIFO or a device, like an empty file, has nothing to lose.
        if (new ExtendedName(NameKind.File, path).IsStream())
            return true;

        try
        {
            using var reader = new KaldiReader(Input.OpenFile(path), path);
            TransitionModelReader.Read(reader.ReadHeader());
            return reader.SkipSpace() < 0;
        }
        catch (KaldiFormatException)
        {
            return false;
        }
    }
}
