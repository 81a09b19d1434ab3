using System.Diagnostics;
using KaldiKlTree.Core.Htk;

namespace KaldiKlTree.Formats.Htk;

/// <summary>A Gaussian of a macro file, with its <c>GCONST</c> if the file gives one.</summary>
internal sealed record MixtureComponent(float[] Mean, float[] Variance, float? GConst)
{
    public Gaussian ToGaussian() => new(Widen(Mean), Widen(Variance));

    private static double[] Widen(float[] values) => Array.ConvertAll(values, value => (double)value);
}

/// <summary>Reads the parts of a state in one macro file: its vectors, Gaussians and mixtures.</summary>
internal sealed class MixtureReader(ModelSetScanner scanner, MacroTable macros)
{
    /// <summary>Reads the mixture of one stream, in the order of the file.</summary>
    /// <param name="componentCount">What <c>NUMMIXES</c> declares. Components of weight 0 are not in the file.</param>
    public List<(float Weight, MixtureComponent Gaussian)> ReadMixture(int componentCount)
    {
        if (scanner.Token != "<MIXTURE>")
            return [(1, ReadGaussian())];

        // As in HTK, a component that is given twice counts once, with its later values.
        OrderedDictionary<int, (float Weight, MixtureComponent Gaussian)> components = [];
        while (scanner.TrySkip("<MIXTURE>"))
        {
            int number = scanner.ReadCount("a component", 1, componentCount);
            float weight = scanner.ReadFloats(1, "a weight from 0 to 1", 0, 1 + HtkGmmSet.SumTolerance)[0];
            MixtureComponent gaussian = ReadGaussian();
            if (components.Count > 0)
                RequireLength(gaussian.Mean.Length, components.GetAt(0).Value.Gaussian.Mean.Length);
            components[number] = (weight, gaussian);
        }

        return components.Values.Any(component => component.Weight > 0)
            ? [.. components.Values]
            : throw scanner.Error("all weights of a mixture are 0");
    }

    public MixtureComponent ReadGaussian()
    {
        if (macros.ReadReference<MixtureComponent>(scanner, "~m") is { } shared)
            return shared;

        if (scanner.TrySkip("<RCLASS>"))
            scanner.ReadCount("a regression class", 0);
        float[] mean = ReadVector("~u");
        float[] variance = ReadVector("~v");
        RequireLength(variance.Length, mean.Length);
        foreach (float value in variance)
        {
            if (value <= 0)
                throw scanner.Error($"expected variances above 0, found {value}");
        }

        float? constant = scanner.TrySkip("<GCONST>") ? scanner.ReadFloats(1, "a finite number")[0] : null;
        return new MixtureComponent(mean, variance, constant);
    }

    /// <param name="type">The type of macro that may stand for the vector, such as <c>~u</c> for a mean.</param>
    public float[] ReadVector(string type)
    {
        if (macros.ReadReference<float[]>(scanner, type) is { } shared)
            return shared;

        scanner.Require(KeywordOf(type));
        return scanner.ReadFloats(scanner.ReadCount("a vector size"), "a finite number");
    }

    public float[]? ReadOptionalVector(string type) =>
        scanner.Token == type || scanner.Token == KeywordOf(type) ? ReadVector(type) : null;

    public void RequireLength(int found, int expected)
    {
        if (found != expected)
            throw scanner.Error($"expected vectors of {expected} values, found {found}");
    }

    private static string KeywordOf(string vectorType) => vectorType switch
    {
        "~u" => "<MEAN>",
        "~v" => "<VARIANCE>",
        "~w" => "<SWEIGHTS>",
        "~d" => "<DURATION>",
        _ => throw new UnreachableException(),
    };
}
