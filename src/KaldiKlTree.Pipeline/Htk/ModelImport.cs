using KaldiKlTree.Core;
using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Csv;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline.Alignments;

namespace KaldiKlTree.Pipeline.Htk;

/// <summary>Converts the files of an HTK system into a Kaldi model directory.</summary>
/// <param name="MacroFiles">The MMFs, in the order of HTK's <c>-H</c> options.</param>
/// <param name="ListFile">The model list.</param>
/// <param name="Folder">The directory to write.</param>
internal sealed record ModelImport(IReadOnlyList<string> MacroFiles, string ListFile, string Folder)
{
    public const string StatesFile = "states.csv", VarianceFloorFile = "var_floor.vec";

    /// <summary>What HHEd's <c>ST</c> saved.</summary>
    public string? TreesFile { get; init; }

    /// <summary>Kaldi's phones, if they are not to be numbered from the list.</summary>
    public PhoneTable? Phones { get; init; }

    /// <summary>What the user has said about contexts, given the phones of the list.</summary>
    public Func<PhoneTable, ContextRequest> Contexts { get; init; } = _ => new ContextRequest();

    public bool EnergyFirst { get; init; }

    public bool Binary { get; init; } = true;

    public void Run(RunContext run)
    {
        // The table of states marks a directory that an earlier import wrote, whose model can be made again.
        if (!File.Exists(Path.Join(Folder, StatesFile)))
            AlignmentOutput.RefuseTrainedModel(Folder);

        List<ListEntry> entries = TiedListFile.Read(ListFile, run.Io);
        HtkForest? trees = TreesFile is null ? null : TreesFileReader.Read(TreesFile, run.Io);
        (HtkGmmSet set, ParameterKind? kind) = ModelSetReader.ReadGmms(MacroFiles, run.Io);
        var list = new ListedModels(ListFile, entries, set.Models, run.Warn);
        ContextRequest request = Contexts(list.Phones);
        ContextRule rule = ErrorContext.At(ListFile, () => list.Evidence.Resolve(request));

        var importer = new ModelImporter(set, list, run.Warn);
        PhoneTable phones = Phones ?? importer.KaldiPhones(rule);
        ImportedModel imported = importer.Import(phones, rule, trees);
        GmmModel model = imported.Model;
        var features = new ModelFeatures(kind?.Unpacked ?? ParameterKind.User, model.Dimension, EnergyFirst);
        float[]? floor = set.VarianceFloor;
        ErrorContext.At(set.Models.File, () => Reorder(model, floor, features));

        Write(imported, phones, rule, floor);
        run.Info(
            $"Wrote {model.Pdfs.Count} pdfs with {model.GaussianCount} Gaussians, for {phones.Phones.Count()} phones."
            + (list.Evidence.HasContexts ? $" Contexts are {rule}." : ""));
        run.Info(features.DescribeForKaldi());
    }

    private static void Reorder(GmmModel model, float[]? floor, ModelFeatures features)
    {
        if (features.GetEnergyOrder() is not { } order)
            return;

        foreach (DiagonalGmm pdf in model.Pdfs)
            order.MoveFirst(pdf);
        if (floor is not null)
            order.MoveFirstInVariance(floor);
    }

    private void Write(ImportedModel imported, PhoneTable phones, ContextRule rule, float[]? floor)
    {
        using var folder = new OutputFolder(Folder);
        Topology topology = imported.Model.Transitions.Topology;
        folder.WriteText(LangDirectory.PhonesFile, text => PhoneTableFile.Write(text, phones));
        ContextRuleFile.Write(folder, rule);
        folder.Write(LangDirectory.TopologyFile, AsKaldi(false, writer => TopologyWriter.Write(writer, topology)));
        folder.Write(AlignmentDirectory.TreeFile, AsKaldi(Binary, writer => TreeWriter.Write(writer, imported.Tree)));
        folder.WriteText(StatesFile, text => StateNamesWriter.Write(text, imported.StateNames));
        if (floor is null)
            folder.Remove(VarianceFloorFile);
        else
            folder.Write(VarianceFloorFile, AsKaldi(false, writer => writer.WriteVector<float>(floor)));

        // Kaldi's recipe scripts normalise the features and add deltas, unless these two files say otherwise.
        folder.WriteText("cmvn_opts", text => text.WriteLine("--norm-means=false --norm-vars=false"));
        folder.WriteText("delta_opts", text => text.WriteLine("--delta-order=0"));
        folder.WriteMarker(
            AlignmentDirectory.ModelFile, AsKaldi(Binary, writer => GmmModelWriter.Write(writer, imported.Model)));
        folder.Commit();
    }

    private static Action<Output> AsKaldi(bool binary, Action<KaldiWriter> write) =>
        output => KaldiWriter.WriteObject(output, binary, write);
}
