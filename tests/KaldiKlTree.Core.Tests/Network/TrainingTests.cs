using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Tests.Network;

internal sealed class TrainingTests
{
    private const int Width = PackedMatrix.PanelWidth;

    [TestCase(7, 5)]
    [TestCase(37, 40, 35)]
    [TestCase(9, 34, 33, 4)]
    public void Gradients_agree_with_finite_differences_of_the_loss(params int[] widths)
    {
        const int Frames = 11;
        var random = new Random(widths[0]);
        Layer[] layers = Layer.CreateRandom(widths, seed: 1);
        foreach (Layer layer in layers)
            layer.Bias.SetRow(0, Draw(random, layer.Outputs));
        Example[] batch =
            [.. Enumerable.Range(0, Frames).Select(i => new Example(Draw(random, widths[0]), 0, i % widths[^1]))];

        var backpropagation = new Backpropagation(layers, Frames);
        backpropagation.Propagate(batch, 0..Frames, new OutputLayer(widths[^1]));

        Assert.That(
            backpropagation.Results.Average(result => result.Loss),
            Is.EqualTo(PlainLoss(layers, batch, default, 0)).Within(1e-6));
        foreach ((int index, Layer layer) in layers.Index())
        {
            for (int draw = 0; draw < 40; draw++)
            {
                // Row −1 stands for the bias.
                var weight = (Layer: index, Row: random.Next(-1, layer.Inputs), Column: random.Next(layer.Outputs));
                weight.Row = draw < 4 ? -1 : weight.Row;
                float[] gradient = new float[Width];
                if (weight.Row < 0)
                    backpropagation.GetBiasGradient(index, weight.Column / Width, gradient);
                else
                    backpropagation.GetWeightGradient(index, weight.Row, weight.Column / Width, gradient);

                const double Step = 1e-6;
                double rise = PlainLoss(layers, batch, weight, Step) - PlainLoss(layers, batch, weight, -Step);
                Assert.That(gradient[weight.Column % Width], Is.EqualTo(rise / (2 * Step)).Within(1e-6), $"{weight}");
            }
        }
    }

    [Test]
    public void Adams_first_step_moves_each_weight_by_the_rate_and_later_ones_follow_the_twin()
    {
        var random = new Random(2);
        PackedMatrix vector = new(3, Width), scalar = new(3, Width);
        Adam adam = new(vector), twin = new(scalar);
        foreach ((int step, float size) in Adam.StepSizes(initialRate: 0.01, steps: 20).Index())
        {
            float[] gradient = Draw(random, 3 * Width);
            adam.Update(0, 0..3, gradient, size);
            twin.UpdateScalar(0, 0..3, gradient, size);
            if (step == 0)
                Assert.That(vector.ToRows(), Is.EqualTo(gradient.Select(g => -0.01 * Math.Sign(g))).Within(1e-5));
        }

        Assert.That(vector.ToRows(), Is.EqualTo(scalar.ToRows()).Within(1e-7));
    }

    [Test]
    public void A_hidden_layer_learns_what_no_line_separates_with_the_same_bits_on_any_number_of_threads()
    {
        (TrainingCurve curve, float[] weights) = Train(threads: 1, point => point[0] * point[1] > 0 ? 1 : 0);

        Assert.That(curve.Accuracy, Is.GreaterThan(0.95));
        Assert.That(curve.PriorLoss, Is.EqualTo(Math.Log(2)).Within(0.01));
        Assert.That(curve.HeldOut[^1].Epoch, Is.EqualTo(Options.Epochs));
        foreach (int threads in (int[])[2, 7])
            Assert.That(Train(threads, point => point[0] * point[1] > 0 ? 1 : 0).Weights, Is.EqualTo(weights));
    }

    [Test]
    public void Labels_that_have_nothing_to_do_with_the_input_are_an_error()
    {
        var random = new Random(5);
        TrainingCurve curve = Train(threads: 1, _ => random.Next(2)).Curve;
        Assert.That(
            () => curve.RequireLearning(Options),
            Throws.TypeOf<KlTreeException>().With.Message.Contains("do not belong to the alignments"));
    }

    [TestCase(null, 2000, ExpectedResult = 1)]
    [TestCase(null, 400, ExpectedResult = 1)]
    [TestCase(null, 150, ExpectedResult = 3)]
    [TestCase(null, 1, ExpectedResult = 5)]
    [TestCase(2, 1, ExpectedResult = 2)]
    public int A_small_sample_gets_more_epochs_unless_they_are_given(int? given, int batchesInEpoch) =>
        new NetworkOptions { Epochs = given }.EpochsFor(batchesInEpoch);

    private static NetworkOptions Options => new() { Epochs = 10, BatchSize = 100, LearningRate = 0.01 };

    private static (TrainingCurve Curve, float[] Weights) Train(int threads, Func<float[], int> labelOf)
    {
        var random = new Random(3);
        Example[] examples =
            [.. Enumerable.Range(0, 5030).Select(_ => Draw(random, 2)).Select(x => new Example(x, 0, labelOf(x)))];
        Layer[] layers = Layer.CreateRandom([2, 40, 2], seed: 0);
        Example[] training = examples[1030..];
        var network = new AuxiliaryNetwork(
            new FrontEnd([0, 0], [1, 1], [1, 1], Context: 0, IsBySpeaker: false),
            layers,
            new NetworkOutputs(NetworkTargets.States, [], Classes: 2),
            AuxiliaryNetwork.PriorsOf(training, states: 2));
        var trainer = new NetworkTrainer(network, training, Options, new() { MaxDegreeOfParallelism = threads });
        TrainingCurve curve = trainer.Train(examples[..1030], () => { });
        return (curve, [.. layers.SelectMany(layer => layer.Weights.ToRows().Concat(layer.Bias.ToRows()))]);
    }

    private static float[] Draw(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextSingle()) - 1)];

    /// <summary>
    /// The mean cross-entropy by its definition, in double precision, with one weight moved a little.
    /// </summary>
    private static double PlainLoss(Layer[] layers, Example[] batch, (int, int, int) moved, double step) =>
        batch.Average(example =>
        {
            double[] x = [.. example.Values.Select(value => (double)value)];
            foreach ((int index, Layer layer) in layers.Index())
            {
                double Weight(int row, int column) =>
                    (row < 0 ? layer.Bias[0, column] : layer.Weights[row, column])
                    + ((index, row, column) == moved ? step : 0);
                double[] input = index == 0 ? x : [.. x.Select(value => Math.Max(value, 0))];
                double Output(int j) => Weight(-1, j) + input.Select((value, i) => value * Weight(i, j)).Sum();
                x = [.. Enumerable.Range(0, layer.Outputs).Select(Output)];
            }

            return Math.Log(x.Sum(Math.Exp)) - x[example.Label];
        });
}
