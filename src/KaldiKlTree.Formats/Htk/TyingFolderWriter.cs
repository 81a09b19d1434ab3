using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Writes the files with which HHEd gives a set of monophones the tying of a Kaldi tree.</summary>
internal static class TyingFolderWriter
{
    private const string Trees = "trees", PhysicalList = "physlist";

    /// <summary>About how large the lists are. Each name stands in both, and once with its physical model.</summary>
    public static double EstimateBytes(ModelList models)
    {
        double phone = models.Alphabet.Names.Skip(1).Average(name => ByteText.Encode(name).Length + 1);
        return 3 * models.NameCount * models.Tree.Window.Width * phone;
    }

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
