using System.Globalization;
using KaldiKlTree.Cli.Tests.Tie;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Tests.Network;

/// <summary>
/// The sample data directory as a test may change it, and options that make its network small and quick.
/// </summary>
internal static class NetworkCase
{
    public static readonly string[] Small = ["--hidden-dim=48", "--context=2", "--epochs=1", "--learning-rate=0.01"];

    public static string Data => TieCase.Prompts("data");

    /// <summary>A case whose table is the data directory <c>data</c>, with the 13 cepstra of its own frames.</summary>
    public static TieCase Create(Func<string, float[][], float[][]?>? change = null)
    {
        var tie = new TieCase("feats");
        Directory.CreateDirectory(tie["data"]);
        foreach (int job in (int[])[1, 2])
        {
            tie.ChangeFrames(job, (key, rows) => (change ?? Unchanged)(key, [.. rows.Select(row => row[..13])]));
            string archive = tie[$"frames/{job}.ark"];
            KlTree.Run("copy-feats", $"ark:{archive}", $"ark,scp:{archive},{tie["part.scp"]}").Succeeded();
            File.AppendAllLines(tie["data/feats.scp"], File.ReadLines(tie["part.scp"]));
        }

        tie.Table = tie["data"];
        return tie;

        static float[][] Unchanged(string _, float[][] rows) => rows;
    }

    /// <summary>Writes <c>data/utt2spk</c>, given the speaker of each utterance's key and place.</summary>
    public static void WriteSpeakers(this TieCase tie, Func<string, int, string> speakerOf) => File.WriteAllLines(
        tie["data/utt2spk"],
        File.ReadLines(tie["data/feats.scp"]).Select(line => line.Split(' ')[0])
            .Select((key, index) => $"{key} {speakerOf(key, index)}"));

    public static RunResult Train(this TieCase tie, params string[] options) =>
        tie.Tie([.. Small, "--max-leaves=200", .. options]);

    /// <summary>The held-out frame accuracy in a log, in per cent.</summary>
    public static double AccuracyIn(RunResult result) => double.Parse(
        result.Error.Split("Held-out accuracy: ")[1].Split('%')[0], CultureInfo.InvariantCulture);

    public static Dictionary<string, float[][]> ReadMatrices(string archive)
    {
        Dictionary<string, float[][]> matrices = [];
        using var table = TableReader.Open($"ark:{archive}", IoOptions.Default);
        for (var matrix = new MatrixRecord(); table.TryRead(matrix, out string? key);)
            matrices[key] = [.. matrix.ToArray().Chunk(Math.Max(1, matrix.Columns))];
        return matrices;
    }
}
