using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats;

// Topologies, transition models and single matrices.
public static partial class KaldiFiles
{
    /// <summary>Reads a <c>topo</c> file, or the topology that a model starts with.</summary>
    /// <inheritdoc cref="ReadTree" path="/param|/exception"/>
    public static Topology ReadTopology(string name, bool allowPipes = false) =>
        TopologyReader.Read(name, Io(name, allowPipes));

    /// <summary>Writes a topology in text form, as a lang directory has it.</summary>
    /// <param name="name">The file.</param>
    /// <param name="topology">The topology.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <inheritdoc cref="WriteTree" path="/exception"/>
    public static void WriteTopology(string name, Topology topology, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(topology);
        KaldiWriter.WriteFile(
            name, Io(name, allowPipes), binary: false, writer => TopologyWriter.Write(writer, topology));
    }

    /// <summary>
    /// Reads the transition model that every <c>final.mdl</c> starts with, whether of a GMM, nnet3 or chain system.
    /// </summary>
    /// <inheritdoc cref="ReadTree" path="/param|/exception"/>
    public static TransitionModel ReadTransitionModel(string name, bool allowPipes = false) =>
        TransitionModelReader.Read(name, Io(name, allowPipes));

    /// <summary>Writes a transition model alone, as <c>copy-transition-model</c> does.</summary>
    /// <param name="name">The file.</param>
    /// <param name="model">The model.</param>
    /// <param name="binary">False for Kaldi's text form.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <inheritdoc cref="WriteTree" path="/exception"/>
    public static void WriteTransitionModel(
        string name, TransitionModel model, bool binary = true, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(model);
        TransitionModelWriter.Write(name, Io(name, allowPipes), binary, model);
    }

    /// <summary>
    /// Reads a single matrix, such as <c>final.mat</c> or <c>feats.ark:4405</c>. Doubles are rounded to floats.
    /// </summary>
    /// <inheritdoc cref="ReadTree" path="/param|/exception"/>
    public static FloatMatrix ReadMatrix(string name, bool allowPipes = false)
    {
        var record = new MatrixRecord();
        record.ReadFile(name, Io(name, allowPipes));
        return record.ToMatrix();
    }

    /// <summary>Writes a single matrix.</summary>
    /// <param name="name">The file.</param>
    /// <param name="matrix">The matrix.</param>
    /// <param name="binary">False for Kaldi's text form.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <inheritdoc cref="WriteTree" path="/exception"/>
    public static void WriteMatrix(string name, FloatMatrix matrix, bool binary = true, bool allowPipes = false)
    {
        (int rows, int columns) = RecordValues.ShapeToWrite(matrix, compression: null);
        IoOptions io = Io(name, allowPipes);
        KaldiWriter.WriteFile(name, io, binary, writer => writer.WriteMatrix<float>(matrix.Values.Span, rows, columns));
    }
}
