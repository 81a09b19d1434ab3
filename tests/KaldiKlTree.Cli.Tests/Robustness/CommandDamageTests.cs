using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace KaldiKlTree.Cli.Tests.Robustness;

/// <summary>
/// Whole commands on a tiny system, with one input at a time damaged or swapped for another. This reaches what the
/// parsers' tests cannot: files that are well formed, but do not fit the others.
/// </summary>
[TestFixtureSource(nameof(Commands))]
internal sealed partial class CommandDamageTests(string command)
{
    // @ stands for the folder that holds the files.
    private static readonly string[] Commands =
    [
        "acc-tree-stats --ci-phones=1 --phone-map=@map @ali/final.mdl ark:@feats ark:@ali/ali.1.gz @out",
        "acc-tree-stats --codebook=@gmm --top=1 @ali/final.mdl ark:@feats ark:@ali/ali.1.gz @out",
        "acc-tree-stats --input=sparse-posteriors @ali/final.mdl ark:@sparse ark:@ali/ali.1.gz @out",
        "sum-tree-stats @out @gaussian @gaussian2",
        "sum-tree-stats @out @posterior @posterior2",
        "cluster-phones @gaussian @lang/phones/sets.int @out",
        "cluster-phones --mode=k-means --num-classes=2 @posterior @lang/phones/sets.int @out",
        "compile-questions @lang/topo @lang/phones/sets.int @out",
        "build-tree --thresh=0 @gaussian @lang/phones/roots.int @qst @lang/topo @out",
        "build-tree --min-count=0 --criterion=symmetric-kl @posterior @lang/phones/roots.int @qst @lang/topo @out",
        "build-tree-two-level --max-leaves-first=4 --max-leaves-second=6 @gaussian @lang/phones/roots.int @qst "
            + "@lang/topo @out @out2",
        "backoff-tree --min-count=2 @gaussian @lang/phones/roots.int @lang/topo @out",
        "cluster-states --num-clusters=6 @posterior @out",
        "make-transition-model @tree @lang/topo @out",
        "convert-ali @ali/final.mdl @model @tree ark:@ali/ali.1.gz ark:@out",
        "ali-to-phones --write-lengths @ali/final.mdl ark:@ali/ali.1.gz ark:@out",
        "ali-to-pdf @ali/final.mdl ark:@ali/ali.1.gz ark:@out",
        "tied-states --stats=@gaussian @lang/phones.txt @lang/topo @tree @out",
        "tied-states @lang/phones.txt @lang/topo @tree @out",
        "draw-tree @lang/phones.txt @tree",
        "report --stats=@posterior --compare=@ali/tree @lang/phones.txt @lang/topo @tree @out",
        "tie --max-leaves=8 --min-count=0 --input=logits @lang @ali ark:@feats @out",
        "klhmm-train --iterations=1 --input=logits @lang @ali ark:@feats @out",
        "klhmm-score --input=logits @klhmm ark:@feats ark:@out",
        "kaldi-to-htk tree @lang/phones.txt @lang/topo @tree @out",
        "kaldi-to-htk ali --level=state @lang/phones.txt @ali/final.mdl ark:@ali/ali.1.gz @out",
        "kaldi-to-htk questions @lang/phones.txt @qst @out",
        "htk-to-kaldi questions @lang/phones.txt @lang/topo @hed @out",
        "htk-to-kaldi tree @lang/phones.txt @htk-trees @out",
    ];

    private static readonly (string File, string Sample)[] Copies =
    [
        ("lang/topo", "topology/plain.txt"), ("lang/phones.txt", "phones/phones.txt"),
        ("lang/phones/roots.int", "roots/numbers.txt"), ("ali/final.mdl", "model/plain.bin"),
        ("ali/tree", "tree/mono.txt"), ("ali/ali.1.gz", "integers/ali.txt"), ("feats", "matrices/float.txt"),
        ("gaussian", "kaldi-stats/stats.txt"), ("gaussian2", "kaldi-stats/stats.bin"), ("tree", "tree/tree.txt"),
        ("qst", "questions/questions.txt"), ("gmm", "codebook/gmm.txt"), ("map", "phone-map/map.txt"),
        ("klhmm", "klhmm/model.txt"), ("hed", "htk-questions/tree.txt"), ("htk-trees", "htk-trees/trees.txt"),
    ];

    private static readonly string[] Numbers =
        ["0", "1", "2", "3", "4", "5", "30", "-1", "4000", "1000000", "16000000", "2147483647", "1e-40", "3e38", "nan"];

    private TempFolder _folder = null!;
    private string[] _files = null!;

    /// <summary>Changes tried in each input. A longer search sets KLTREE_DAMAGE_DRAWS.</summary>
    private static int Draws =>
        int.Parse(Environment.GetEnvironmentVariable("KLTREE_DAMAGE_DRAWS") ?? "6", CultureInfo.InvariantCulture);

    private IEnumerable<string> Inputs => _files.Where(
        file => $"{command} ".Contains($"@{file} ") || command.Contains($"@{file.Split('/')[0]} "));

    [OneTimeSetUp]
    public void WriteFiles()
    {
        _folder = new TempFolder();
        Directory.CreateDirectory(_folder["lang/phones"]);
        Directory.CreateDirectory(_folder["ali"]);
        foreach ((string file, string sample) in Copies)
            File.Copy(TestPaths.TestData($"samples/{sample}"), _folder[file]);
        _folder.Write("lang/phones/sets.int", "1\n2\n3\n");
        _folder.Write("lang/phones/extra_questions.int", "2 3\n");
        _folder.Write("lang/phones/context_indep.csl", "1\n");
        _folder.Write("ali/num_jobs", "1\n");
        _folder.Write("sparse", $"one {string.Concat(Enumerable.Repeat("[ 0 0.25 2 0.75 ] ", 8))}\n");
        Run("make-transition-model --binary=false @tree @lang/topo @model").Succeeded();
        Run("acc-tree-stats --binary=false --ci-phones=1 --input=logits @ali/final.mdl ark:@feats ark:@ali/ali.1.gz "
            + "@posterior").Succeeded();
        Run("sum-tree-stats @posterior2 @posterior").Succeeded();
        _files = [.. Directory.GetFiles(_folder.Root, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(_folder.Root, path)).Order()];
    }

    [OneTimeTearDown]
    public void DeleteFiles() => _folder.Dispose();

    [Test]
    public void The_sound_files_are_accepted() => Run(command).Succeeded();

    [Test]
    public void A_changed_value_ends_in_success_or_one_clear_error()
    {
        var random = new Random(1);
        AssertNoFaults(input => Enumerable.Range(0, Draws).Select(_ => Damage(input, random)));
    }

    [Test]
    public void Another_file_in_an_inputs_place_ends_in_success_or_one_clear_error()
    {
        var random = new Random(1);
        AssertNoFaults(_ => _files.OrderBy(_ => random.Next()).Take(Draws / 2)
            .Select(other => ($"replaced by {other}", File.ReadAllBytes(_folder[other])))
            .Append(("emptied", [])));
    }

    private static (string Change, byte[] Bytes) Damage(byte[] sound, Random random)
    {
        if (sound.Contains((byte)0))
        {
            byte[] bytes = [.. sound];
            int at = random.Next(bytes.Length);
            bytes[at] = (byte)random.Next(random.Next(2) == 0 ? 5 : 256);
            return ($"byte {at} set to {bytes[at]}", bytes);
        }

        string text = Encoding.UTF8.GetString(sound);
        Match number = random.GetItems(Number().Matches(text).ToArray(), 1)[0];
        string other = random.GetItems(Numbers, 1)[0];
        return (
            $"{number.Value} at {number.Index} changed to {other}",
            Encoding.UTF8.GetBytes(text.Remove(number.Index, number.Length).Insert(number.Index, other)));
    }

    private void AssertNoFaults(Func<byte[], IEnumerable<(string Change, byte[] Bytes)>> changes)
    {
        List<string> faults = [];
        foreach (string input in Inputs)
        {
            byte[] sound = File.ReadAllBytes(_folder[input]);
            foreach ((string change, byte[] bytes) in changes(sound).ToList())
            {
                _folder.Write(input, bytes);
                if (FindFault() is { } fault)
                    faults.Add($"{input}, {change}: {fault}");
            }

            _folder.Write(input, sound);
        }

        Assert.That(faults, Is.Empty, string.Join('\n', faults));
    }

    private string? FindFault()
    {
        if (Directory.Exists(_folder["out"]))
            Directory.Delete(_folder["out"], recursive: true);
        File.Delete(_folder["out"]);

        RunResult run = Run(command);
        string[] errors = [.. run.Error.Split('\n').Where(line => line.StartsWith("ERROR", StringComparison.Ordinal))];
        bool clear = errors is [string error]
            && !error.Contains("a fault in kltree") && !error.Contains("out of memory");
        return run.Status == 0 ? null
            : !clear ? string.Join(' ', errors)
            : File.Exists(_folder["out"]) ? "an output was left"
            : null;
    }

    private RunResult Run(string words) =>
        KlTree.Run([.. words.Split(' ').Select(word => word.Replace("@", $"{_folder.Root}/"))]);

    [GeneratedRegex(@"-?[0-9][0-9.]*")]
    private static partial Regex Number();
}
