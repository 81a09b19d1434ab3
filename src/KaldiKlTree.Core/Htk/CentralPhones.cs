using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>Finds the phones in a list of models, even where their own names hold <c>-</c> or <c>+</c>.</summary>
internal static class CentralPhones
{
    /// <summary>A list of monophones may have one name in this many that looks like a biphone.</summary>
    private const int NamesPerOddPhone = 4;

    /// <param name="models">The names, none twice.</param>
    /// <returns>In the order of their first models.</returns>
    public static string[] Of(string[] models)
    {
        ModelName[] parsed = Array.ConvertAll(models, ModelName.Parse);
        int withContext = parsed.Count(name => name.HasContext);
        bool hasTriphones = Array.Exists(parsed, name => name.Left.Length > 0 && name.Right.Length > 0);
        if (!hasTriphones && withContext <= Math.Max(1, models.Length / NamesPerOddPhone))
            return [.. models.Select((model, i) => parsed[i].HasContext ? model : parsed[i].Centre).Distinct()];

        // HTK's cut leaves a phone such as ax-h whole where it has both neighbours, or is the right neighbour.
        HashSet<string> whole = [.. parsed.Where(name => name.Right.Length > 0).Select(name => name.Right)];
        whole.UnionWith(parsed.Where(name => !name.HasContext).Select(name => name.Centre));
        HashSet<string> listed = [.. models];
        whole.UnionWith(parsed.Select(name => name.Centre).Where(listed.Contains));
        var known = new PhoneTable(whole.Select((name, i) => (name, i + 1)));
        return [.. models.Select(model => ModelName.Parse(model, known).Centre).Distinct()];
    }
}
