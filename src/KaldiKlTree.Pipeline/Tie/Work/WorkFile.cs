using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Stages;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// Intermediate files, each with the version of the work directory's formats. Most are a record as JSON.
/// </summary>
internal static partial class WorkFile
{
    /// <summary>It enters every fingerprint, so the results of another version are made again and never read.</summary>
    public const int Version = 1;

    public static void Write<T>(string path, T content) => Files.Write(path, stream =>
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WritePropertyName("content");
        JsonSerializer.Serialize(json, content, Shape<T>());
        json.WriteEndObject();
    });

    /// <exception cref="KlTreeException">The file is missing, damaged or of another version.</exception>
    public static T Read<T>(string path)
        where T : class =>
        TryRead<T>(path) ?? throw new KlTreeException(
            $"{path}: expected an intermediate file of version {Version}; run the command again to make it anew");

    /// <summary>Null if the file is missing, damaged or of another version.</summary>
    public static T? TryRead<T>(string path)
        where T : class
    {
        try
        {
            return File.Exists(path)
                && JsonNode.Parse(File.ReadAllBytes(path)) is JsonObject file
                && file["version"] is JsonValue version && version.TryGetValue(out int found) && found == Version
                ? file["content"].Deserialize(Shape<T>())
                : null;
        }
        catch (Exception error) when (error is JsonException or ArgumentException || IoErrors.IsSystemError(error))
        {
            return null;
        }
    }

    /// <summary>
    /// Writes a file that is too large for JSON in Kaldi's binary form, after its token and the version.
    /// </summary>
    public static void WriteBinary(string path, string token, Action<KaldiWriter> write) =>
        Files.Write(path, stream => KaldiWriter.WriteObject(stream, binary: true, writer =>
        {
            writer.WriteToken(token);
            writer.WriteInt32(Version);
            write(writer);
        }));

    public static KaldiReader OpenBinary(string path, string token)
    {
        var reader = KaldiReader.Open(path, IoOptions.Default);
        try
        {
            reader.ExpectFirstToken(token, "an intermediate file of tie");
            reader.ReadInt32("a version", Version, Version);
            return reader;
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    private static JsonTypeInfo<T> Shape<T>() => (JsonTypeInfo<T>)Shapes.Default.GetTypeInfo(typeof(T))!;

    [JsonSourceGenerationOptions(
        GenerationMode = JsonSourceGenerationMode.Metadata,
        PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        IgnoreReadOnlyProperties = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        UseStringEnumConverter = true)]
    [JsonSerializable(typeof(TaskPlan))]
    [JsonSerializable(typeof(Manifest))]
    [JsonSerializable(typeof(Survey))]
    [JsonSerializable(typeof(NetworkReport))]
    [JsonSerializable(typeof(InputCounts))]
    [JsonSerializable(typeof(InputCounts[]))]
    [JsonSerializable(typeof(ShardSplits))]
    [JsonSerializable(typeof(TreeSummary[]))]
    private sealed partial class Shapes : JsonSerializerContext;
}
