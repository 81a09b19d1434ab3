using System.Runtime.InteropServices;

namespace KaldiKlTree.Core.Fit;

/// <summary>
/// How much the winning class of a frame tells about its aligned state. Nothing need be known of what the classes mean.
/// </summary>
internal sealed class StateInformation
{
    /// <summary>The winners of all excerpts, end to end.</summary>
    private readonly int[] _winners;

    /// <summary>For each state, the places of its frames in <see cref="_winners"/>.</summary>
    private readonly int[][] _framesOfState;

    private readonly int[] _counts;
    private readonly int[] _totals;

    /// <summary>n log n, for each count that can occur in a state.</summary>
    private readonly double[] _nLogN;

    private readonly double _stateEntropy;
    private readonly double _chance;

    /// <param name="excerpts">The sample.</param>
    /// <param name="ignoredClass">Frames that this class wins are left out, as silence is.</param>
    public StateInformation(IReadOnlyList<Excerpt> excerpts, int ignoredClass = -1)
    {
        List<int> winners = [];
        Dictionary<int, List<int>> framesOfState = [];
        foreach (Excerpt excerpt in excerpts)
        {
            for (int i = 0; i < excerpt.States.Length; i++)
            {
                if (excerpt.Winners[i] == ignoredClass)
                    continue;
                if (excerpt.States[i] is >= 0 and int state)
                    (CollectionsMarshal.GetValueRefOrAddDefault(framesOfState, state, out _) ??= []).Add(winners.Count);
                winners.Add(excerpt.Winners[i]);
            }
        }

        _winners = [.. winners];
        _framesOfState = [.. framesOfState.Values.Select(frames => frames.ToArray())];
        _counts = new int[_winners.DefaultIfEmpty().Max() + 1];
        _totals = new int[_counts.Length];
        int longest = _framesOfState.Select(frames => frames.Length).DefaultIfEmpty().Max();
        _nLogN = [.. Enumerable.Range(0, longest + 1).Select(NLogN)];
        Frames = _framesOfState.Sum(frames => frames.Length);
        _stateEntropy = NLogN(Frames) - _framesOfState.Sum(frames => NLogN(frames.Length));

        // A sample shows some information even between unrelated frames, and the more so with many classes. The lags
        // are no simple fractions of the sample, which might hold the same speech several times.
        _chance = (Information((int)(0.382 * _winners.Length)) + Information((int)(0.707 * _winners.Length))) / 2;
    }

    /// <summary>The frames that are not silence.</summary>
    public int Frames { get; }

    public int StateCount => _framesOfState.Length;

    /// <summary>Whether chance leaves room for a measurement: not so if nearly each frame has its own class.</summary>
    public bool IsMeasurable => _chance < 0.8 * _stateEntropy;

    /// <summary>
    /// The mutual information of state and class beyond chance, as a share of the states' entropy beyond chance.
    /// </summary>
    /// <param name="lag">Each state is paired with the class so many frames later.</param>
    public double ShareAt(int lag) =>
        IsMeasurable ? Math.Max(0, (Information(lag) - _chance) / (_stateEntropy - _chance)) : 0;

    /// <summary>The class that wins most, and its share of the frames. Each state counts alike, however long.</summary>
    public (int Class, double Share) Leader()
    {
        double[] shares = new double[_counts.Length];
        foreach (int[] frames in _framesOfState)
        {
            foreach (int frame in frames)
                shares[_winners[frame]] += 1.0 / frames.Length / StateCount;
        }

        return shares.Index().MaxBy(share => share.Item);
    }

    private static double NLogN(int n) => n == 0 ? 0 : n * Math.Log(n);

    /// <summary>N · I(state; class) = N · H(state) + Σ n log n over pairs − Σ n log n over classes.</summary>
    private double Information(int lag)
    {
        int length = Math.Max(1, _winners.Length), shift = ((lag % length) + length) % length;
        int WinnerAt(int frame) => _winners[frame + shift < length ? frame + shift : frame + shift - length];

        double pairs = 0;
        Array.Clear(_totals);
        foreach (int[] frames in _framesOfState)
        {
            foreach (int frame in frames)
                _counts[WinnerAt(frame)]++;

            // The first frame of each class takes its count, and leaves 0 for the next state.
            foreach (int frame in frames)
            {
                int winner = WinnerAt(frame);
                pairs += _nLogN[_counts[winner]];
                _totals[winner] += _counts[winner];
                _counts[winner] = 0;
            }
        }

        return _stateEntropy + pairs - _totals.Sum(NLogN);
    }
}
