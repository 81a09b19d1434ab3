using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// The header of our own file, in Kaldi's tokens and basic types:
/// <code>
/// &lt;KlTreeStats&gt; 1 &lt;Kind&gt; posterior &lt;Dimension&gt; 39 &lt;Sums&gt; both &lt;Sparse&gt; F &lt;Top&gt; 0
/// &lt;ContextWidth&gt; 3 &lt;CentralPosition&gt; 1 &lt;Contexts&gt; 2848
/// </code>
/// Version 2 adds <c>&lt;Codebook&gt; signature</c> after <c>&lt;Top&gt;</c>. A file that has no use for it is still
/// written as version 1. Version 3 is for full covariances, and has another first line:
/// <code>
/// &lt;KlTreeStats&gt; 3 &lt;Kind&gt; full-gaussian &lt;Dimension&gt; 39 &lt;VarianceFloor&gt; 0.01
/// </code>
/// </summary>
internal static class PosteriorStatisticsHeader
{
    public const string FirstToken = "<KlTreeStats>";
    public const string LastToken = "</KlTreeStats>";

    private const int FirstVersion = 1, VersionWithSignature = 2, VersionWithCovariance = 3;
    private const string CovarianceKind = "full-gaussian";

    private static readonly (string Token, StatisticsKind Value)[] Kinds =
        [("posterior", StatisticsKind.Posterior), ("codebook", StatisticsKind.Codebook)];

    private static readonly (string Token, Moments Value)[] Sums =
        [("both", Moments.Both), ("logs", Moments.First), ("posteriors", Moments.Second)];

    /// <summary>Goes on after <see cref="FirstToken"/>.</summary>
    public static StatisticsHeader Read(KaldiReader input)
    {
        int version = input.ReadInt32();
        if (version is < FirstVersion or > VersionWithCovariance)
        {
            throw input.Error(
                $"expected statistics of version {FirstVersion} to {VersionWithCovariance}, found version {version}; " +
                "read them with the kltree that wrote them, or accumulate them again");
        }

        StatisticsLayout layout =
            version == VersionWithCovariance ? ReadCovarianceLayout(input) : ReadPosteriorLayout(input, version);
        int width = ReadInteger(input, "<ContextWidth>", 1, Limits.ContextWidth);
        int centralPosition = ReadInteger(input, "<CentralPosition>", 0, width - 1);
        int count = ReadInteger(input, "<Contexts>", 0, layout.Dimension > 0 ? int.MaxValue : 0);
        return new(layout, width, centralPosition, count);
    }

    public static void Write(KaldiWriter output, StatisticsHeader header)
    {
        if (header.Layout.Kind == StatisticsKind.FullGaussian)
            WriteCovarianceLayout(output, header.Layout);
        else
            WritePosteriorLayout(output, header.Layout);

        output.EndLine();
        WriteInteger(output, "<ContextWidth>", header.ContextWidth);
        WriteInteger(
            output,
            "<CentralPosition>",
            header.CentralPosition ?? throw new ArgumentException("The central position is needed.", nameof(header)));
        WriteInteger(output, "<Contexts>", header.Count);
        output.EndLine();
    }

    private static StatisticsLayout ReadPosteriorLayout(KaldiReader input, int version)
    {
        StatisticsKind kind = ReadChoice(input, "<Kind>", Kinds);
        int dimension = ReadInteger(input, "<Dimension>", 0, Limits.Dimension);
        Moments moments = ReadChoice(input, "<Sums>", kind == StatisticsKind.Codebook ? Sums[^1..] : Sums);
        input.ExpectToken("<Sparse>");
        return new StatisticsLayout(kind, dimension, moments)
        {
            IsSparse = input.ReadBool(),
            Top = ReadInteger(input, "<Top>", 0, Limits.Dimension),
            CodebookSignature = version >= VersionWithSignature ? ReadSignature(input) : null,
        };
    }

    private static void WritePosteriorLayout(KaldiWriter output, StatisticsLayout layout)
    {
        WriteInteger(output, FirstToken, layout.CodebookSignature is null ? FirstVersion : VersionWithSignature);
        WriteChoice(output, "<Kind>", Kinds, layout.Kind);
        WriteInteger(output, "<Dimension>", layout.Dimension);
        WriteChoice(output, "<Sums>", Sums, layout.Moments);
        output.WriteToken("<Sparse>");
        output.WriteBool(layout.IsSparse);
        WriteInteger(output, "<Top>", layout.Top);
        if (layout.CodebookSignature is double signature)
        {
            output.WriteToken("<Codebook>");
            output.WriteDouble(signature);
        }
    }

    private static StatisticsLayout ReadCovarianceLayout(KaldiReader input)
    {
        input.ExpectToken("<Kind>");
        input.ExpectToken(CovarianceKind);
        int dimension = ReadInteger(input, "<Dimension>", 0, Limits.FullCovarianceDimension);
        input.ExpectToken("<VarianceFloor>");
        double floor = input.ReadDouble();

        // The criteria use the floor in single precision, as Kaldi does.
        if ((float)floor is not (> 0 and <= float.MaxValue))
            throw input.Error($"expected a positive variance floor, found {floor}; the file is damaged");
        return new StatisticsLayout(StatisticsKind.FullGaussian, dimension) { VarianceFloor = floor };
    }

    private static void WriteCovarianceLayout(KaldiWriter output, StatisticsLayout layout)
    {
        WriteInteger(output, FirstToken, VersionWithCovariance);
        output.WriteToken("<Kind>");
        output.WriteToken(CovarianceKind);
        WriteInteger(output, "<Dimension>", layout.Dimension);
        output.WriteToken("<VarianceFloor>");
        output.WriteDouble(layout.VarianceFloor);
    }

    private static double ReadSignature(KaldiReader input)
    {
        input.ExpectToken("<Codebook>");
        double signature = input.ReadDouble();
        return double.IsFinite(signature)
            ? signature
            : throw input.Error($"expected the signature of a codebook, found {signature}; the file is damaged");
    }

    private static int ReadInteger(KaldiReader input, string token, int min, int max)
    {
        input.ExpectToken(token);
        return input.ReadInt32($"a value for {token}", min, max);
    }

    private static void WriteInteger(KaldiWriter output, string token, int value)
    {
        output.WriteToken(token);
        output.WriteInt32(value);
    }

    private static T ReadChoice<T>(KaldiReader input, string token, (string Token, T Value)[] choices)
    {
        input.ExpectToken(token);
        int index = Array.FindIndex(choices, choice => input.TryReadToken(choice.Token));
        return index >= 0
            ? choices[index].Value
            : throw input.Unexpected(string.Join(" or ", choices.Select(choice => $"'{choice.Token}'")));
    }

    private static void WriteChoice<T>(KaldiWriter output, string token, (string Token, T Value)[] choices, T value)
    {
        output.WriteToken(token);
        output.WriteToken(choices.First(choice => Equals(choice.Value, value)).Token);
    }
}
