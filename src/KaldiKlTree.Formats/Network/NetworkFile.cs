using KaldiKlTree.Core;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Network;

/// <summary>
/// The file <c>final.auxnet</c>, in Kaldi's tokens and basic types:
/// <code>
/// &lt;KlTreeNetwork&gt; 1 &lt;Context&gt; 1 &lt;BySpeaker&gt; T
/// &lt;Means&gt; vector &lt;Deviations&gt; vector &lt;Scales&gt; vector
/// &lt;Targets&gt; States &lt;Priors&gt; vector
/// &lt;Groups&gt; 40, and for each: &lt;States&gt; 3 &lt;Phones&gt; 4 AA_B AA_E AA_I AA_S
/// &lt;Layers&gt; 2, and for each: &lt;Weights&gt; matrix &lt;Bias&gt; vector
/// &lt;/KlTreeNetwork&gt;
/// </code>
/// </summary>
internal static class NetworkFile
{
    public const string Name = "final.auxnet";

    private const string FirstToken = "<KlTreeNetwork>", LastToken = "</KlTreeNetwork>";
    private const int Version = 1;

    public static AuxiliaryNetwork Read(string name, IoOptions options) => KaldiReader.ReadFile(name, options, Read);

    public static AuxiliaryNetwork Read(KaldiReader reader)
    {
        reader.ExpectFirstToken(FirstToken, $"an auxiliary network, such as {Name}");
        if (reader.ReadInt32() is not Version and int version)
        {
            throw reader.Error(
                $"expected version {Version}, found version {version}; read it with the kltree that wrote it");
        }

        FrontEnd frontEnd = ReadFrontEnd(reader);
        NetworkTargets targets = ReadTargets(reader);
        float[] priors = ReadPriors(reader);
        List<OutputGroup> groups = [];
        for (int left = ReadCount(reader, "<Groups>", 1, Limits.PhoneId); left > 0; left--)
            groups.Add(ReadGroup(reader));

        long states = groups.Sum(group => (long)group.States);
        if (targets != NetworkTargets.Pdfs && priors.Length != states)
            throw Damaged(reader, $"a prior for each of the {states} states, found {priors.Length}");

        var layers = new Layer[ReadCount(reader, "<Layers>", 1, NetworkOptions.MaxHiddenLayers + 1)];
        for (int index = 0; index < layers.Length; index++)
            layers[index] = ReadLayer(reader, index == 0 ? frontEnd.InputLength : layers[index - 1].Outputs);

        var outputs = new NetworkOutputs(targets, [.. groups], priors.Length);
        if (layers[^1].Outputs != outputs.Classes)
            throw Damaged(reader, $"an output for each of the {outputs.Classes} classes, found {layers[^1].Outputs}");
        reader.ExpectToken(LastToken);
        return new AuxiliaryNetwork(frontEnd, layers, outputs, priors);
    }

    /// <summary>Writes a whole file. Its text form reads back to the same values.</summary>
    public static void Write(Stream stream, AuxiliaryNetwork network, bool binary = true)
    {
        var writer = new KaldiWriter(stream, binary) { ExactText = true };
        writer.WriteHeader();
        WriteInteger(writer, FirstToken, Version);
        WriteInteger(writer, "<Context>", network.FrontEnd.Context);
        writer.WriteToken("<BySpeaker>");
        writer.WriteBool(network.FrontEnd.IsBySpeaker);
        writer.EndLine();
        WriteVector(writer, "<Means>", network.FrontEnd.Means);
        WriteVector(writer, "<Deviations>", network.FrontEnd.Deviations);
        WriteVector(writer, "<Scales>", network.FrontEnd.Scales);

        writer.WriteToken("<Targets>");
        writer.WriteToken($"{network.Outputs.Targets}");
        WriteVector(writer, "<Priors>", network.Priors);
        WriteInteger(writer, "<Groups>", network.Outputs.Groups.Length);
        foreach (OutputGroup group in network.Outputs.Groups)
        {
            writer.EndLine();
            WriteInteger(writer, "<States>", group.States);
            WriteInteger(writer, "<Phones>", group.Phones.Length);
            Array.ForEach(group.Phones, writer.WriteToken);
        }

        writer.EndLine();
        WriteInteger(writer, "<Layers>", network.Layers.Length);
        writer.EndLine();
        foreach (Layer layer in network.Layers)
        {
            writer.WriteToken("<Weights>");
            writer.WriteMatrix<float>(layer.Weights.ToRows(), layer.Inputs, layer.Outputs);
            WriteVector(writer, "<Bias>", layer.Bias.ToRows());
        }

        writer.WriteTokenLine(LastToken);
        writer.Flush();
    }

    private static FrontEnd ReadFrontEnd(KaldiReader reader)
    {
        int context = ReadCount(reader, "<Context>", 0, NetworkOptions.MaxContext);
        reader.ExpectToken("<BySpeaker>");
        bool isBySpeaker = reader.ReadBool();
        float[] means = ReadVector(reader, "<Means>");
        float[] deviations = ReadVector(reader, "<Deviations>");
        float[] scales = ReadVector(reader, "<Scales>");

        int dimension = means.Length;
        bool hasWholeOrders = dimension is > 0 and <= Limits.Dimension && scales.Length % dimension == 0
            && scales.Length / dimension is >= 1 and <= NetworkOptions.MaxDeltaOrder + 1;
        if (!hasWholeOrders || deviations.Length != dimension)
        {
            throw Damaged(
                reader,
                $"a deviation for each of {dimension} means and a scale for each of their deltas, found "
                + $"{deviations.Length} and {scales.Length}");
        }

        return new FrontEnd(means, deviations, scales, context, isBySpeaker);
    }

    private static NetworkTargets ReadTargets(KaldiReader reader)
    {
        reader.ExpectToken("<Targets>");
        string[] names = Enum.GetNames<NetworkTargets>();
        string name = reader.ReadToken("the targets");
        return names.Contains(name)
            ? Enum.Parse<NetworkTargets>(name)
            : throw Damaged(reader, $"one of {string.Join(", ", names)}, found '{ByteText.Printable(name, 40)}'");
    }

    private static float[] ReadPriors(KaldiReader reader)
    {
        float[] priors = ReadVector(reader, "<Priors>");
        return priors is [_, ..] && Array.TrueForAll(priors, prior => prior > 0)
            ? priors
            : throw Damaged(reader, "a positive prior for each state");
    }

    private static OutputGroup ReadGroup(KaldiReader reader)
    {
        int states = ReadCount(reader, "<States>", 1, Limits.PdfClass);
        List<string> phones = [];
        for (int left = ReadCount(reader, "<Phones>", 1, Limits.PhoneId); left > 0; left--)
            phones.Add(reader.ReadToken("the name of a phone"));
        return new OutputGroup([.. phones], states);
    }

    private static Layer ReadLayer(KaldiReader reader, int inputs)
    {
        reader.ExpectToken("<Weights>");
        float[] weights = RequireFinite(reader, reader.ReadMatrix<float>(out int rows, out int columns));
        float[] bias = ReadVector(reader, "<Bias>");
        if (rows != inputs || columns == 0 || columns != bias.Length)
        {
            throw Damaged(
                reader,
                $"weights for {inputs} inputs and a bias for each output, found {rows} by {columns} and {bias.Length}");
        }

        if (!NetworkOptions.IsWithinLimit(rows, columns))
            throw Damaged(reader, $"at most {NetworkOptions.MaxWeightsInLayer} weights in a layer");
        return new Layer(PackedMatrix.FromRows(weights, rows, columns), PackedMatrix.FromRows(bias, 1, columns));
    }

    private static int ReadCount(KaldiReader reader, string token, int min, int max)
    {
        reader.ExpectToken(token);
        return reader.ReadInt32($"a value for {token}", min, max);
    }

    private static float[] ReadVector(KaldiReader reader, string token)
    {
        reader.ExpectToken(token);
        return RequireFinite(reader, reader.ReadVector<float>());
    }

    private static float[] RequireFinite(KaldiReader reader, float[] values) =>
        Magnitudes.IndexOfAbove(values, float.MaxValue) is >= 0 and int index
            ? throw Damaged(reader, $"finite values, found {values[index]}")
            : values;

    private static KaldiFormatException Damaged(KaldiReader reader, string expected) =>
        reader.Error($"expected {expected}; the network is damaged, so train it again");

    private static void WriteInteger(KaldiWriter writer, string token, int value)
    {
        writer.WriteToken(token);
        writer.WriteInt32(value);
    }

    private static void WriteVector(KaldiWriter writer, string token, float[] values)
    {
        writer.WriteToken(token);
        writer.WriteVector<float>(values);
    }
}
