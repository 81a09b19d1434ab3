using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Writes the files with which HHEd gives a set of monophones the tying of a Kaldi tree.</summary>
internal static class TyingFolderWriter
{
    private const string Trees = "trees", PhysicalList = "physlist";

    /// <returns>The number of physical models.</returns>
    public static int Write(string path, HtkForest forest, ModelList models)
    {
        using var folder = new OutputFolder(path);
        List<PhysicalModel> physicals = [];
        folder.WriteText(Trees, trees => HtkScriptWriter.WriteTrees(trees, forest));
        folder.WriteText("fulllist", full => folder.WriteText("tiedlist", tied =>
        {
            foreach ((string logical, PhysicalModel physical) in models.Models())
            {
                string name = HtkString.Spell(logical);
                full.WriteLine(name);
                tied.WriteLine(logical == physical.Name ? name : $"{name} {HtkString.Spell(physical.Name)}");
                if (logical == physical.Name)
                    physicals.Add(physical);
            }
        }));
        folder.WriteText(PhysicalList, list => physicals.ForEach(model => list.WriteLine(HtkString.Spell(model.Name))));
        folder.WriteText("tie.hed", script => HtkScriptWriter.WriteTying(script, physicals, PhysicalList, Trees));
        folder.Commit();
        return physicals.Count;
    }
}
