using KaldiKlTree.Core;
using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Pipeline.Htk;

/// <summary>Converts a Kaldi GMM model and its tree into the files of an HTK system.</summary>
internal sealed record ModelExport(PhoneTable Phones, string ModelFile, string TreeFile, string Folder)
{
    /// <summary>The floor of Kaldi's <c>gmm-est</c>, so that HERest goes on as Kaldi would.</summary>
    public const double DefaultVarianceFloor = 0.001;

    public ParameterKind Kind { get; init; } = ParameterKind.User;

    public ContextRequest Contexts { get; init; } = new();

    /// <summary>The phones to list without neighbours.</summary>
    public int[] ContextIndependent { get; init; } = [];

    public double VarianceFloor { get; init; } = DefaultVarianceFloor;

    /// <summary>A Kaldi vector with a floor for each dimension, in place of <see cref="VarianceFloor"/>.</summary>
    public string? VarianceFloorFile { get; init; }

    public bool EnergyFirst { get; init; }

    public bool Binary { get; init; }

    private string Inputs => $"{ModelFile} and {TreeFile}";

    public void Run(RunContext run)
    {
        DecisionTree tree = TreeReader.Read(TreeFile, run.Io);
        GmmModel model = GmmModelReader.Read(ModelFile, run.Io);
        if (model.Pdfs.Count != tree.PdfCount)
        {
            throw new KlTreeException(
                $"{Inputs}: the model has {model.Pdfs.Count} pdfs, but the tree has {tree.PdfCount}; give the tree "
                + "that the model was made from");
        }

        float[] floor = ReadVarianceFloor(model.Dimension, run.Io);
        var features = new ModelFeatures(Kind.Unpacked, model.Dimension, EnergyFirst);
        ErrorContext.At(ModelFile, () => Reorder(model, floor, features));

        Topology topology = TransitionExporter.WithoutStartStates(model.Transitions.Topology);
        HtkSystem system = ErrorContext.At(Inputs, () => HtkSystem.Of(tree, topology, Phones, Contexts, run.Warn));
        ModelList list = ErrorContext.At(Inputs, () => system.ListModels(ContextIndependent));
        HtkForest forest = ErrorContext.At(Inputs, () => TreeExporter.Export(list, run.Warn));
        new SystemCheck(run.Warn, Phones).CheckNames(topology, ModelFile);
        LargeOutput.Announce(
            run.Warn,
            Folder,
            ModelSetWriter.EstimateBytes(model, Binary) + TiedListFile.EstimateBytes(list),
            $"for {model.GaussianCount:N0} Gaussians and {list.NameCount:N0} model names");

        var exporter = new ModelExporter(model, list, system.Rule.WordInternal ? new WordPositionPhones(Phones) : null);
        using var folder = new OutputFolder(Folder);
        folder.WriteText("trees", text => HtkScriptWriter.WriteTrees(text, forest));
        folder.WriteText("tiedlist", text => TiedListFile.Write(text, exporter.ListModels(Inputs)));
        folder.WriteText("hvite.conf", text => WriteConfiguration(text, list, system.Rule));
        TiedModelSet set = ErrorContext.At(ModelFile, () => exporter.Finish(run.Warn));
        folder.WriteMarker("hmmdefs", output => ModelSetWriter.Write(output, Binary, set, features.Kind, floor));
        folder.Commit();

        run.Info($"Wrote {set.States.Count} states, and {list.NameCount} names of {set.Models.Count} physical models.");
        run.Info(features.DescribeForHtk());
    }

    private static void Reorder(GmmModel model, float[] floor, ModelFeatures features)
    {
        features.CheckDimension();
        if (features.GetEnergyOrder() is not { } order)
            return;

        foreach (DiagonalGmm pdf in model.Pdfs)
            order.MoveLast(pdf);
        order.MoveLastInVariance(floor);
    }

    /// <summary>The list has every monophone too, and HVite would use only those unless it is told otherwise.</summary>
    private static void WriteConfiguration(TextWriter output, ModelList list, ContextRule rule)
    {
        bool hasContexts = list.NameCount > list.Alphabet.Count - 1;
        output.WriteLine($"FORCECXTEXP = {(hasContexts ? 'T' : 'F')}");
        output.WriteLine($"ALLOWXWRDEXP = {(hasContexts && !rule.WordInternal ? 'T' : 'F')}");
    }

    private float[] ReadVarianceFloor(int dimension, IoOptions options)
    {
        if (VarianceFloorFile is null)
            return [.. Enumerable.Repeat((float)VarianceFloor, dimension)];

        return KaldiReader.ReadFile(VarianceFloorFile, options, reader =>
        {
            float[] floor = reader.ReadVector<float>();
            if (floor.Length != dimension)
                throw reader.Error($"expected a floor for each of {dimension} dimensions, found {floor.Length}");
            return Array.TrueForAll(floor, value => value >= 0 && float.IsFinite(value))
                ? floor
                : throw reader.Error("expected variance floors that are finite and not negative");
        });
    }
}
