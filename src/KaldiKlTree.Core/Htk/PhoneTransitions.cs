using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// The transitions of one phone's HTK models in Kaldi's terms. HTK has probabilities for each model, and Kaldi for each
/// state and pdf of a phone, so models that share a state but not their transitions are averaged.
/// </summary>
internal sealed class PhoneTransitions
{
    /// <summary>Stands for 0 where a context lacks one of the transitions, since Kaldi stores logarithms.</summary>
    private const float MinProbability = 1e-20f;

    private readonly HtkModel[] _models;
    private readonly ILookup<(int Index, HtkState State), HtkModel> _users;

    /// <summary>Kaldi's first emitting state: 1 if a non-emitting state chooses where to enter, else 0.</summary>
    private readonly int _firstEmitting;

    /// <param name="models">All have the same number of states.</param>
    /// <exception cref="KlTreeException">Kaldi does not accept the HMM. The caller adds the file and phone.</exception>
    public PhoneTransitions(HtkModel[] models)
    {
        _models = models;
        _users = models.SelectMany(model => model.States.Index(), (model, state) => (model, state))
            .ToLookup(use => (use.state.Index, use.state.Item), use => use.model);
        if (models.Any(model => model.Transitions.SkipLast(1).Any(row => row[0] > 0)))
            throw new KlTreeException("a transition leads back to the entry state; remove it");

        int count = models[0].States.Length;
        double[] entry = AverageRow(models, 0);
        SkipProbability = entry[^1];
        _firstEmitting = entry.AsSpan(2..^1).ContainsAnyExcept(0) ? 1 : 0;
        List<HmmState> states = [];
        if (_firstEmitting > 0)
        {
            double entered = entry[..^1].Sum();
            states.Add(new HmmState(HmmState.NoPdf, HmmState.NoPdf, Arcs([.. entry[..^1].Select(p => p / entered)])));
        }

        states.AddRange(Enumerable.Range(0, count).Select(i => new HmmState(i, i, Arcs(AverageRow(models, i + 1)))));
        states.Add(new HmmState(HmmState.NoPdf, HmmState.NoPdf, []));
        Hmm = new PhoneHmm(states);
    }

    /// <summary>Has every transition of any context, with the average probability.</summary>
    public PhoneHmm Hmm { get; }

    /// <summary>The probability of a tee transition, from entry straight to exit. Kaldi allows none.</summary>
    public double SkipProbability { get; }

    /// <summary>The most by which averaging changes a probability of some model.</summary>
    public double LargestChange() => Math.Max(
        LargestChangeIn(_models, 0), _users.Max(users => LargestChangeIn([.. users], users.Key.Index + 1)));

    /// <summary>The log-probabilities of leaving a state of <see cref="Hmm"/> when it has a given pdf.</summary>
    public IEnumerable<float> LogProbabilities(int hmmState, HtkState pdf)
    {
        int index = hmmState - _firstEmitting;
        HtkModel[] users = [.. _users[(index, pdf)]];
        double[] row = AverageRow(users is [] ? _models : users, index + 1);
        return Hmm.States[hmmState].Transitions
            .Select(arc => MathF.Log(Math.Max((float)row[arc.To - _firstEmitting + 1], MinProbability)));
    }

    private static double[] AverageRow(HtkModel[] models, int from) =>
        [.. models[0].Transitions[from].Select((_, to) => models.Average(m => (double)m.Transitions[from][to]))];

    private static double LargestChangeIn(HtkModel[] models, int from)
    {
        double[] average = AverageRow(models, from);
        return models.Max(model => model.Transitions[from].Zip(average, (own, mean) => Math.Abs(own - mean)).Max());
    }

    /// <param name="row">Probabilities by HTK's column, of which 0 is the entry state.</param>
    private Transition[] Arcs(double[] row) =>
    [
        .. row.Select((probability, column) => new Transition(column - 1 + _firstEmitting, (float)probability))
            .Where(arc => arc.Probability > 0),
    ];
}
