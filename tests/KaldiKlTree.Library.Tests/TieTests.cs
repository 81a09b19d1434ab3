using System.Collections.Concurrent;
using System.Globalization;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Pipeline;

namespace KaldiKlTree.Library.Tests;

[Parallelizable(ParallelScope.All)]
internal sealed class TieTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);
    private static readonly TieOptions AsKaldi = new() { MaxLeaves = 250, Input = InputKind.Features };
    private static readonly string Posteriors = $"ark:{Prompts("log-post/JOB.ark")}";

    private static readonly OrderedDictionary<string, FloatMatrix> Features =
        Matrices($"ark:{Prompts("feats/1.ark")}", $"ark:{Prompts("feats/2.ark")}");

    private static readonly OrderedDictionary<string, FloatMatrix> LogPosteriors =
        Matrices($"ark:{Prompts("log-post/1.ark")}", $"ark:{Prompts("log-post/2.ark")}");

    private static IEnumerable<TestCaseData> Calls =>
    [
        Call("defaults", Posteriors, new TieOptions(), ""),
        Call(
            "growth",
            Posteriors,
            new TieOptions
            {
                MaxLeaves = 150,
                Criterion = CriterionKind.ReverseKl,
                MinCount = 20,
                Threshold = 150,
                MergeThreshold = 0,
                RoundLeaves = false,
                Window = new(2, 1),
                ContextIndependentPhones = [2, 1],
                PdfClasses = [0, 1],
                Shards = 3,
            },
            "--max-leaves=150 --criterion=reverse-kl --min-count=20 --thresh=150 --cluster-thresh=0 --shards=3 "
            + "--round-num-leaves=false --context-width=2 --central-position=1 --ci-phones=1:2 --pdf-class-list=0:1"),
        Call(
            "network",
            $"ark:{Prompts("feats/JOB.ark")}",
            new TieOptions { MaxLeaves = 100, TrainNetwork = true, Seed = 3, Utt2Spk = Prompts("utt2spk") },
            $"--max-leaves=100 --train-network --seed=3 --utt2spk={Prompts("utt2spk")}"),
        Call(
            "codebook",
            $"ark:{Prompts("feats/JOB.ark")}",
            new TieOptions { MaxLeaves = 100, Codebook = Format("codebook.dubm"), Questions = "arpabet" },
            $"--max-leaves=100 --codebook={Format("codebook.dubm")} --questions=arpabet"),
    ];

    [TestCaseSource(nameof(Calls))]
    public void The_call_writes_the_files_of_the_command_in_any_culture(string frames, TieOptions options, string flags)
    {
        using var folder = new TempFolder();
        string[] words = flags.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        RunKlTree(["tie", .. words, Prompts("lang"), Prompts("ali"), frames, folder["call"]]);

        // The report names its directory, so both runs write to the same one.
        Directory.Move(folder["call"], folder["command"]);
        CultureInfo culture = CultureInfo.CurrentCulture = OddCulture();

        TieResult result = Tie(TieFrames.FromFiles(frames), folder["call"], options);

        Assert.That(CultureInfo.CurrentCulture, Is.SameAs(culture));

        // A warning in the report spells an option as the caller knows it.
        bool namesOption = result.Warnings.Any(warning => warning.Contains('`'));
        AssertSameFiles(folder["call"], folder["command"], except: namesOption ? ["report.html"] : []);
    }

    [Test]
    public void A_function_gives_the_files_that_its_frames_give_from_a_table()
    {
        using var folder = new TempFolder();
        RunKlTree("tie", Prompts("lang"), Prompts("ali"), Posteriors, folder["command"]);
        CultureInfo.CurrentCulture = OddCulture();
        float[] reused = new float[LogPosteriors.Values.Max(matrix => matrix.Values.Length)];
        List<string> asked = [];
        FloatMatrix FramesOf(string key)
        {
            Assert.That(CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator, Is.EqualTo(","));
            asked.Add(key);
            FloatMatrix matrix = LogPosteriors[key];
            matrix.Values.CopyTo(reused);
            return new FloatMatrix(reused.AsMemory(0, matrix.Values.Length), matrix.Rows, matrix.Columns);
        }

        Tie(TieFrames.FromFunction(FramesOf), folder["call"], new TieOptions { Threads = 4 });

        // These two say where the frames came from.
        AssertSameFiles(folder["call"], folder["command"], except: ["report.html", "tree.criterion"]);
        Assert.That(asked, Is.EqualTo(AlignedKeys()));
    }

    [Test]
    public void Features_from_a_function_train_the_network_that_a_table_does()
    {
        using var folder = new TempFolder();
        var options = new TieOptions { MaxLeaves = 100, TrainNetwork = true, SubsamplingFactor = 1 };
        Tie(TieFrames.FromFiles($"ark:{Prompts("feats/JOB.ark")}"), folder["table"], options);

        Tie(TieFrames.FromFunction(Features.GetValueOrDefault), folder["function"], options);
        Tie(
            TieFrames.FromFunction(Features.GetValueOrDefault),
            folder["again"],
            new TieOptions { MaxLeaves = 100, Network = folder["table/final.auxnet"] });

        AssertSameBytes(folder["function/final.auxnet"], folder["table/final.auxnet"]);
        AssertSameBytes(folder["function/tree"], folder["table/tree"]);
        AssertSameBytes(folder["again/tree"], folder["table/tree"]);
    }

    [Test]
    public void A_network_at_half_the_rate_needs_the_option_that_the_error_names()
    {
        using var folder = new TempFolder();
        var halved = TieFrames.FromFunction(key =>
        {
            FloatMatrix all = LogPosteriors[key];
            float[] even = [.. Enumerable.Range(0, (all.Rows / 2) - 1).SelectMany(row => all[2 * row].ToArray())];
            return new FloatMatrix(even, even.Length / all.Columns, all.Columns);
        });

        Assert.That(
            () => Tie(halved, folder.Root, new TieOptions()),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("`Stride=2`"));
        TieResult result = Tie(halved, folder.Root, new TieOptions { MaxLeaves = 96, Stride = 2, LengthTolerance = 1 });

        Assert.That(result.Tree.PdfCount, Is.InRange(80, 96));
    }

    [Test]
    public void Two_calls_at_once_keep_their_own_results_logs_and_cancellation()
    {
        using var folder = new TempFolder();
        using var bothRunning = new Barrier(2);
        using var cancellation = new CancellationTokenSource();
        string first = AlignedKeys().First();
        var logger = new ListLogger();
        TieFrames Meeting(Func<string, FloatMatrix?> framesOf) => TieFrames.FromFunction(key =>
            key != first || bothRunning.SignalAndWait(Patience) ? framesOf(key) : throw new TimeoutException());
        Task<TieResult> Start(Func<TieResult> call) => Task.Factory.StartNew(call, TaskCreationOptions.LongRunning);

        Task<TieResult> lacking = Start(() => Tie(
            Meeting(key => key == "added" ? null : LogPosteriors[key]),
            folder["lacking"],
            new TieOptions { MaxLeaves = 100, Logger = logger }));
        TieResult whole = Tie(Meeting(key => Features[key]), folder["whole"], AsKaldi);
        Assert.That(lacking.Result.Warnings, Has.One.Contains("'added'"));

        Task<TieResult> cancelled = Start(() => Tie(
            Meeting(key =>
            {
                cancellation.Cancel();
                return Features[key];
            }),
            folder["cancelled"],
            AsKaldi,
            cancellation: cancellation.Token));
        Tie(Meeting(key => Features[key]), folder["beside"], AsKaldi);

        Assert.That(() => cancelled.GetAwaiter().GetResult(), Throws.InstanceOf<OperationCanceledException>());
        Assert.That(folder["cancelled/tree"], Does.Not.Exist);
        AssertSameBytes(folder["whole/tree"], Prompts("expected/recipe.tree"));
        AssertSameBytes(folder["beside/tree"], Prompts("expected/recipe.tree"));
        Assert.That(whole.Warnings, Has.None.Contains("'added'"));
        Assert.That(logger.Lines, Has.One.Match("^Warning.*'added'"));
    }

    [Test]
    public void A_second_call_into_the_same_directory_is_refused_and_the_first_goes_on()
    {
        using var folder = new TempFolder();
        string? refusal = null;
        var others = TieFrames.FromFiles(Posteriors);
        var frames = TieFrames.FromFunction(key =>
        {
            refusal ??= Assert.Throws<KlTreeException>(() => Tie(others, folder.Root))!.Message;
            return Features[key];
        });

        Tie(frames, folder.Root, AsKaldi);

        Assert.That(refusal, Does.Contain("another run"));
        AssertSameBytes(folder["tree"], Prompts("expected/recipe.tree"));
    }

    [Test]
    public void A_run_that_is_cancelled_while_it_grows_is_finished_by_the_next()
    {
        using var folder = new TempFolder();
        using var cancellation = new CancellationTokenSource();
        var frames = TieFrames.FromFiles($"ark:{Prompts("feats/JOB.ark")}");
        ConcurrentDictionary<string, ProgressUpdate> last = [];
        var cancelling = new Listener(update =>
        {
            if (update.Activity == "Growing leaves")
                cancellation.Cancel();
        });

        Assert.That(
            () => Tie(frames, folder.Root, AsKaldi, cancelling, cancellation.Token),
            Throws.InstanceOf<OperationCanceledException>());
        Assert.That(folder["tree"], Does.Not.Exist);
        TieResult result = Tie(frames, folder.Root, AsKaldi, new Listener(update => last[update.Activity] = update));

        AssertSameBytes(folder["tree"], Prompts("expected/recipe.tree"));
        Assert.That(File.ReadLines(Prompts("expected/recipe.info")), Has.Member($"num-pdfs {result.Tree.PdfCount}"));
        Assert.That(result.Model.PdfCount, Is.EqualTo(result.Tree.PdfCount));
        Assert.That(last.Keys, Has.Member("Growing leaves").And.None.StartsWith("Accumulating"));
        Assert.That(last.Values.Select(update => update.HasEnded), Is.All.True);
    }

    [Test]
    public void Another_function_is_never_taken_for_the_last_and_its_exception_arrives_as_it_is()
    {
        using var folder = new TempFolder();
        Tie(TieFrames.FromFunction(key => Features[key]), folder.Root, AsKaldi);
        var own = new IOException("The model is gone.");
        var failing = TieFrames.FromFunction(_ => throw own);
        var empty = TieFrames.FromFunction(_ => null);

        Assert.That(() => Tie(failing, folder.Root, AsKaldi), Throws.Exception.SameAs(own));
        Assert.That(() => Tie(empty, folder.Root, AsKaldi), Throws.TypeOf<KlTreeException>());
        AssertSameBytes(folder["tree"], Prompts("expected/recipe.tree"));
    }

    [Test]
    public void Commands_run_only_if_they_are_allowed()
    {
        using var folder = new TempFolder();
        var frames = TieFrames.FromFiles($"ark:touch {folder["ran"]}; cat {Prompts("feats/JOB.ark")} |");

        Assert.That(
            () => Tie(frames, folder["out"], AsKaldi),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("AllowPipes"));
        Assert.That(folder["ran"], Does.Not.Exist);
        Tie(frames, folder["out"], new TieOptions { MaxLeaves = 250, Input = InputKind.Features, AllowPipes = true });

        AssertSameBytes(folder["out/tree"], Prompts("expected/recipe.tree"));
    }

    [Test]
    public void A_wrong_option_is_an_argument_exception_and_nothing_is_written()
    {
        using var folder = new TempFolder();
        TieOptions[] mistakes =
        [
            new() { MaxLeaves = -1 },
            new() { Threads = 0 },
            new() { Stride = 0 },
            new() { Window = default },
            new() { MinCount = double.NaN },
            new() { Criterion = (CriterionKind)99 },
            new() { Questions = "" },
            new() { ContextIndependentPhones = [0] },
            new() { TrainNetwork = true, Network = "final.auxnet" },
            new() { TrainNetwork = true, Input = InputKind.Logits },
            new() { Input = InputKind.SparsePosteriors },
        ];

        foreach (TieOptions options in mistakes)
            Assert.Catch<ArgumentException>(() => Tie(TieFrames.FromFunction(_ => null), folder["out"], options));
        Assert.That(folder["out"], Does.Not.Exist);
    }

    private static TestCaseData Call(string name, string frames, TieOptions options, string flags) =>
        new TestCaseData(frames, options, flags).SetArgDisplayNames(name);

    private static IEnumerable<string> AlignedKeys() =>
        Alignments(Prompts("ali/ali.1.gz")).Keys.Concat(Alignments(Prompts("ali/ali.2.gz")).Keys);

    private static TieResult Tie(
        TieFrames frames,
        string output,
        TieOptions? options = null,
        IProgress<ProgressUpdate>? progress = null,
        CancellationToken cancellation = default) =>
        StateTying.Tie(Prompts("lang"), Prompts("ali"), frames, output, options, progress, cancellation);

    private static void AssertSameFiles(string actual, string expected, string[] except)
    {
        string[] NamesIn(string folder) => [.. new DirectoryInfo(folder).GetFiles().Select(file => file.Name)];

        Assert.That(NamesIn(actual), Is.EquivalentTo(NamesIn(expected)).And.Contains("tree"));
        foreach (string name in NamesIn(expected).Except(except))
            AssertSameBytes(Path.Join(actual, name), Path.Join(expected, name));
    }

    private sealed class Listener(Action<ProgressUpdate> onUpdate) : IProgress<ProgressUpdate>
    {
        public void Report(ProgressUpdate value) => onUpdate(value);
    }
}
