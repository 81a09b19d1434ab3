using System.Globalization;
using System.Numerics.Tensors;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

/// <summary>The held-out costs of <c>auto</c>, beside a plain implementation of their definition.</summary>
internal sealed class CrossValidationTests
{
    private const int Folds = 3, Splits = 12, Classes = 39, MinFrames = 100, Silences = 5;

    private static readonly int[][] PhoneSets = [[.. Enumerable.Range(1, 45)], [.. Enumerable.Range(46, 60)]];

    /// <summary>
    /// A question is a place in <c>[pdf class, left, centre, right]</c> and the values that answer yes.
    /// </summary>
    private static readonly (int Place, int[] Yes)[] Questions =
    [
        .. Enumerable.Range(1, 4).Select(count => (0, Enumerable.Range(0, count).ToArray())),
        .. from place in Enumerable.Range(1, 3) from set in PhoneSets select (place, set),
    ];

    /// <summary>So high a threshold leaves a few splits, all of which hold on other utterances.</summary>
    [Test]
    public void An_automatic_size_is_not_rounded_down_at_a_large_cost()
    {
        using var tie = new TieCase();

        tie.Tie("--thresh=3000").Succeeded();

        int splits = File.ReadLines(tie.Output("splits.tsv")).Count() - 1;
        int pdfs = File.ReadLines(tie.Output("leaves.csv")).Count() - 1;
        Assert.That(pdfs % 8, Is.Not.Zero, "Otherwise this input does not put rounding to the test.");
        Assert.That(pdfs, Is.EqualTo(File.ReadLines(tie["lang/phones/roots.int"]).Count() + splits));
    }

    [Test]
    public void Folds_by_speaker_give_the_held_out_divergence_of_trees_grown_without_them()
    {
        using var tie = new TieCase();
        File.Delete(tie["ali/ali.2.gz"]);
        tie.Write("ali/num_jobs", "1\n");
        string[] keys = [.. ReadAlignments($"ark:{tie["ali/ali.1.gz"]}").Select(entry => entry.Key)];
        File.WriteAllLines(tie["utt2spk"], keys.Select((key, i) => $"{key} speaker{i % Folds}"));
        File.WriteAllLines(tie["sets"], PhoneSets.Select(set => string.Join(' ', set)));

        tie.Tie($"--utt2spk={tie["utt2spk"]}", $"--num-folds={Folds}", $"--questions={tie["sets"]}").Succeeded();

        Frame[] frames = [.. ReadFrames(tie)];
        List<Root> roots = RootsFile.Read(tie["lang/phones/roots.int"], IoOptions.Default, PhoneTable.Unnamed);
        (double Cost, int Frames)[][] ofFolds =
            [.. Enumerable.Range(0, Folds).Select(fold => HeldOutCosts(frames, roots, fold).ToArray())];
        IEnumerable<double> expected = Enumerable.Range(0, Splits + 1)
            .Select(i => ofFolds.Sum(fold => fold[i].Cost) / ofFolds.Sum(fold => fold[i].Frames));
        IEnumerable<double> found = File.ReadLines(tie.Output("cross-validation.csv")).Skip(1).Take(Splits + 1)
            .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture));
        Assert.That(found, Is.EqualTo(expected).Within(1e-7));
    }

    private static IEnumerable<Frame> ReadFrames(TieCase tie)
    {
        TransitionModel model = TransitionModelReader.Read(tie["ali/final.mdl"], IoOptions.Default);
        using var table = TableReader.Open($"ark:{tie["frames/1.ark"]}", IoOptions.Default);
        var matrix = new MatrixRecord();
        List<PhoneSegment> phones = [];
        foreach ((int utterance, (_, int[] ids)) in ReadAlignments($"ark:{tie["ali/ali.1.gz"]}").Index())
        {
            Assert.That(table.TryRead(matrix, out _) && Alignment.SplitIntoPhones(model, ids, phones));
            float[][] rows = [.. matrix.ToArray().Chunk(Classes)];
            foreach ((int i, PhoneSegment phone) in phones.Index())
            {
                int Neighbour(int offset) => phone.Phone <= Silences ? -1 : phones.ElementAtOrDefault(i + offset).Phone;
                for (int t = phone.Start; t < phone.End; t++)
                {
                    double logTotal = Math.Log(rows[t].Sum(value => Math.Exp(value)));
                    double[] logs = [.. rows[t].Select(value => Math.Max(value - logTotal, Math.Log(1e-20)))];
                    int[] context = [model[ids[t]].PdfClass, Neighbour(-1), phone.Phone, Neighbour(1)];
                    yield return new Frame(context, utterance % Folds, logs);
                }
            }
        }
    }

    /// <summary>The cost of one fold's frames before the first split and after each.</summary>
    private static IEnumerable<(double Cost, int Frames)> HeldOutCosts(Frame[] frames, List<Root> roots, int fold)
    {
        List<Leaf> leaves =
        [
            .. roots.Select(root => new Leaf([.. frames.Where(frame => root.Phones.Contains(frame.Context[2]))], fold))
                .Where(leaf => leaf.Training.Length > 0),
        ];
        for (int split = 0; split <= Splits; split++)
        {
            yield return (leaves.Sum(leaf => leaf.HeldOutCost), leaves.Sum(leaf => leaf.HeldOut.Length));
            Leaf best = leaves.MaxBy(leaf => leaf.BestSplit.Gain)!;
            leaves.Remove(best);
            leaves.AddRange(best.BestSplit.Children);
        }
    }

    private sealed record Frame(int[] Context, int Fold, double[] Logs);

    private sealed class Leaf
    {
        private readonly Lazy<(double Gain, Leaf[] Children)> _bestSplit;
        private readonly double[] _centroid;

        public Leaf(Frame[] frames, int fold)
        {
            Training = [.. frames.Where(frame => frame.Fold != fold)];
            HeldOut = [.. frames.Where(frame => frame.Fold == fold)];
            double[] means = new double[Classes];
            foreach (Frame frame in Training)
                TensorPrimitives.Add(means, frame.Logs, means);
            double[] geometric = [.. means.Select(sum => Math.Exp(sum / Training.Length))];
            _centroid = [.. geometric.Select(value => value / geometric.Sum())];
            _bestSplit = new(() => Questions
                .Where(question => frames.All(frame => frame.Context[question.Place] >= 0))
                .Select(question => Divide(frames, question.Place, question.Yes, fold))
                .Where(children => children.All(child => child.Training.Length >= MinFrames))
                .Select(children => (TrainingCost - children.Sum(child => child.TrainingCost), children))
                .Append((0.0, Array.Empty<Leaf>()))
                .MaxBy(candidate => candidate.Item1));
        }

        public Frame[] Training { get; }

        public Frame[] HeldOut { get; }

        public (double Gain, Leaf[] Children) BestSplit => _bestSplit.Value;

        public double HeldOutCost => DivergenceOf(HeldOut);

        private double TrainingCost => DivergenceOf(Training);

        private static Leaf[] Divide(Frame[] frames, int place, int[] yes, int fold)
        {
            ILookup<bool, Frame> sides = frames.ToLookup(frame => yes.Contains(frame.Context[place]));
            return [new Leaf([.. sides[true]], fold), new Leaf([.. sides[false]], fold)];
        }

        /// <summary>Σ KL(y‖z), for the centroid y.</summary>
        private double DivergenceOf(Frame[] frames)
        {
            double negativeEntropy = _centroid.Sum(y => y * Math.Log(y));
            return frames.Sum(frame => negativeEntropy - TensorPrimitives.Dot<double>(_centroid, frame.Logs));
        }
    }
}
