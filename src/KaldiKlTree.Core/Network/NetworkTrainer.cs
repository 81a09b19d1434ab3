using System.Runtime.CompilerServices;
using KaldiKlTree.Core.Numerics;

namespace KaldiKlTree.Core.Network;

/// <summary>Trains layers by cross-entropy and Adam. The result does not depend on the number of threads.</summary>
/// <remarks>
/// A step has two parallel loops. The first divides the frames of the batch, and the second divides the weights. No
/// sum is ever split between threads, so none depends on how the work falls.
/// </remarks>
internal sealed class NetworkTrainer
{
    private const int TrainingPoints = 60, HeldOutPoints = 6;

    /// <summary>
    /// The rows of weights in a task. Their gradient stays in the first-level cache until it is used.
    /// </summary>
    private const int RowsInTask = 16 * MatrixProduct.TileRows;

    private readonly NetworkOptions _options;
    private readonly ParallelOptions _parallel;
    private readonly Example[] _examples;
    private readonly int _batchSize;
    private readonly Backpropagation _backpropagation;
    private readonly (Adam Weights, Adam Bias)[] _optimizers;
    private readonly (Range Rows, OutputLayer Output)[] _frameTasks;
    private readonly (int Layer, Range Rows, int Panel)[] _weightTasks;
    private readonly float[] _priors;

    /// <param name="network">Its layers are changed in place.</param>
    /// <param name="examples">At least one. They are shuffled in place.</param>
    /// <param name="options">The epochs, the rate and the seed.</param>
    /// <param name="parallel">The threads, and cancellation.</param>
    public NetworkTrainer(
        AuxiliaryNetwork network, Example[] examples, NetworkOptions options, ParallelOptions parallel)
    {
        ArgumentOutOfRangeException.ThrowIfZero(examples.Length);
        Layer[] layers = network.Layers;
        _options = options;
        _parallel = parallel;
        _examples = examples;
        _batchSize = Math.Min(options.BatchSize, examples.Length);
        _priors = network.Priors;
        _backpropagation = new Backpropagation(layers, _batchSize);
        _optimizers = [.. layers.Select(layer => (new Adam(layer.Weights), new Adam(layer.Bias)))];

        // Two tasks for each thread, in whole tiles.
        int tiles = (int)Math.Ceiling(_batchSize / (2.0 * parallel.MaxDegreeOfParallelism * MatrixProduct.TileRows));
        _frameTasks =
        [
            .. from rows in Divide(_batchSize, tiles * MatrixProduct.TileRows)
               select (rows, new OutputLayer(network.Outputs.Classes)),
        ];
        _weightTasks =
        [
            .. from layer in layers.Index()
               from rows in Divide(layer.Item.Inputs, RowsInTask)
               from panel in Enumerable.Range(0, layer.Item.Weights.PanelCount)
               select (layer.Index, rows, panel),
        ];
    }

    /// <summary>The batches of all epochs. An epoch leaves out the few examples that fill no whole batch.</summary>
    public long Steps => (long)_options.EpochsFor(StepsInEpoch) * StepsInEpoch;

    public long FramesTrained => Steps * _batchSize;

    private int StepsInEpoch => _examples.Length / _batchSize;

    /// <param name="heldOut">At least one example that is not trained on.</param>
    /// <param name="onStep">Called after each batch.</param>
    /// <exception cref="KlTreeException">Training diverged. The caller adds the features' name.</exception>
    public TrainingCurve Train(Example[] heldOut, Action onStep)
    {
        using var crew = new Crew(new ParallelOptions
        {
            MaxDegreeOfParallelism = Math.Min(_parallel.MaxDegreeOfParallelism, _frameTasks.Length),
            CancellationToken = _parallel.CancellationToken,
        });
        var random = SplitMix.For(_options.Seed, "order");
        List<LossPoint> training = [], validation = [];
        List<double> recentLosses = [];
        double accuracy = 0;
        long step = 0;
        foreach (float stepSize in Adam.StepSizes(_options.LearningRate, Steps))
        {
            int batch = (int)(step % StepsInEpoch);
            if (batch == 0)
                random.Shuffle<Example>(_examples);
            recentLosses.Add(Step(crew, _examples.AsMemory(batch * _batchSize, _batchSize), stepSize));
            onStep();

            double epoch = (double)++step / StepsInEpoch;
            if (IsPointDue(step, TrainingPoints))
            {
                training.Add(new LossPoint(epoch, recentLosses.Average()));
                recentLosses.Clear();
            }

            if (IsPointDue(step, HeldOutPoints))
            {
                (double loss, accuracy) = Evaluate(crew, heldOut);
                validation.Add(new LossPoint(epoch, loss));
            }
        }

        double priorLoss = heldOut.Average(example => -Math.Log(_priors[example.Label]));
        return new TrainingCurve([.. training], [.. validation], accuracy, priorLoss, Steps);
    }

    private static IEnumerable<Range> Divide(int count, int size)
    {
        for (int first = 0; first < count; first += size)
            yield return first..Math.Min(first + size, count);
    }

    /// <summary>True for so many evenly spaced steps, the last among them.</summary>
    private bool IsPointDue(long step, int points) => step * points / Steps > (step - 1) * points / Steps;

    /// <returns>The mean loss of the batch, before the update.</returns>
    private double Step(Crew crew, Memory<Example> batch, float stepSize)
    {
        crew.For(_frameTasks.Length, task =>
            _backpropagation.Propagate(batch.Span, _frameTasks[task].Rows, _frameTasks[task].Output));
        double loss = SumOfLosses(_batchSize) / _batchSize;
        crew.For(_weightTasks.Length, task => Update(_weightTasks[task], stepSize));
        return loss;
    }

    [SkipLocalsInit]
    private void Update((int Layer, Range Rows, int Panel) task, float stepSize)
    {
        (int layer, Range rows, int panel) = task;
        Span<float> buffer = stackalloc float[RowsInTask * PackedMatrix.PanelWidth];
        Span<float> gradient = buffer[..((rows.End.Value - rows.Start.Value) * PackedMatrix.PanelWidth)];
        _backpropagation.GetWeightGradient(layer, rows.Start.Value, panel, gradient);
        _optimizers[layer].Weights.Update(panel, rows, gradient, stepSize);
        _backpropagation.NoteChange(layer, rows, panel);
        if (rows.Start.Value > 0)
            return;

        gradient = buffer[..PackedMatrix.PanelWidth];
        _backpropagation.GetBiasGradient(layer, panel, gradient);
        _optimizers[layer].Bias.Update(panel, 0..1, gradient, stepSize);
    }

    private (double Loss, double Accuracy) Evaluate(Crew crew, Example[] examples)
    {
        double loss = 0;
        int correct = 0;
        foreach (Range range in Divide(examples.Length, _batchSize))
        {
            Memory<Example> batch = examples.AsMemory(range);
            crew.For(_frameTasks.Length, task =>
            {
                (Range rows, OutputLayer output) = _frameTasks[task];
                if (rows.Start.Value < batch.Length)
                    _backpropagation.Evaluate(batch.Span, rows.Start..Math.Min(rows.End.Value, batch.Length), output);
            });
            loss += SumOfLosses(batch.Length);
            correct += _backpropagation.Results.Take(batch.Length).Count(result => result.IsCorrect);
        }

        return (loss / examples.Length, (double)correct / examples.Length);
    }

    private double SumOfLosses(int frames)
    {
        double sum = 0;
        foreach (FrameResult result in _backpropagation.Results.AsSpan(0, frames))
            sum += result.Loss;
        return double.IsFinite(sum)
            ? sum
            : throw TrainingCurve.Diverged("the network's outputs overflowed", _options.LearningRate);
    }
}
