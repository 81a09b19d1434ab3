using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.Questions;

namespace KaldiKlTree.Core.Fit;

/// <summary>Takes one job's part of a <see cref="FitSample"/> from the utterances that pass.</summary>
internal sealed class FitSampler
{
    /// <summary>What all jobs aim at together.</summary>
    private const int SampledUtterances = 160, SampledFrames = 48_000;

    /// <summary>One row in so many is looked at for more than its winner.</summary>
    private const int RowStep = 16;

    private readonly int[] _stateOfId;
    private readonly double _chance;
    private readonly int _maxFrames;
    private readonly List<Excerpt> _excerpts = [];
    private readonly List<float[]> _probes = [];
    private long _values;
    private long _flooredValues;

    /// <param name="stateOfId">From <see cref="StatesOf"/>.</param>
    /// <param name="utterances">Those that this job expects.</param>
    /// <param name="jobs">The jobs that the sample is shared among.</param>
    public FitSampler(int[] stateOfId, int utterances, int jobs)
    {
        double all = Math.Max(1.0, (double)utterances * jobs);
        _stateOfId = stateOfId;
        _chance = SampledUtterances / all;
        _maxFrames = (int)(SampledFrames / Math.Min(all, SampledUtterances));
    }

    public FitSample Sample =>
        new([.. _excerpts], _values, _flooredValues) { Probes = [.. _probes] };

    /// <summary>
    /// The monophone state of each transition id, or −1 for silence. Phones that differ only in stress or word position
    /// share their states.
    /// </summary>
    /// <param name="model">The model of the alignments.</param>
    /// <param name="options">They give the phone map, and the silences as the context-independent phones.</param>
    /// <param name="names">The names of the phones, after mapping.</param>
    public static int[] StatesOf(TransitionModel model, AccumulationOptions options, PhoneTable names)
    {
        int Map(int phone) => options.PhoneMap?.ElementAtOrDefault(phone) ?? phone;
        Dictionary<int, string> speech = model.Topology.Phones
            .Where(phone => Map(phone) > 0 && !options.ContextIndependentPhones.Contains(Map(phone)))
            .ToDictionary(phone => phone, phone => MarkedPhone.Parse(names.NameOf(Map(phone))).Stem);

        Dictionary<(string Phone, int PdfClass), int> numbers = [];
        int[] states = [.. Enumerable.Repeat(-1, model.TransitionIdCount + 1)];
        for (int id = 1; id < states.Length; id++)
        {
            if (!speech.TryGetValue(model[id].Phone, out string? name))
                continue;
            numbers.TryAdd((name, model[id].PdfClass), numbers.Count);
            states[id] = numbers[(name, model[id].PdfClass)];
        }

        return states;
    }

    /// <summary>Keys are drawn by their hash, so the sample is spread over the table in any order.</summary>
    public void Offer(string key, ReadOnlySpan<int> alignment, UtteranceFrames frames, InputKind kind)
    {
        if (SplitMix.For(seed: 0, key).Next() >= _chance * ulong.MaxValue && _chance < 1)
            return;

        // Any length of silence may come first.
        int first = 0;
        while (first < alignment.Length && _stateOfId[alignment[first]] < 0)
            first++;

        int length = Math.Min(alignment.Length - first, _maxFrames);
        var excerpt = new Excerpt(key, new int[length], new int[length]);
        for (int i = 0; i < length; i++)
        {
            int winner = WinnerOf(frames, first + i);
            excerpt.States[i] = winner < 0 ? -1 : _stateOfId[alignment[first + i]];
            excerpt.Winners[i] = Math.Max(winner, 0);
            if (i % RowStep != 0 || frames.Sparse is not null)
                continue;

            CountFloored(frames[first + i], kind);
            if (kind == InputKind.Logits && excerpt.States[i] >= 0)
                _probes.Add(ColumnCorrelation.Probe(frames[first + i]));
        }

        if (length > 0)
            _excerpts.Add(excerpt);
    }

    /// <summary>−1 for a sparse frame that lists no class.</summary>
    private static int WinnerOf(UtteranceFrames frames, int frame)
    {
        if (frames.Sparse is not { } sparse)
            return IndexOfMax(frames[frame]);

        ReadOnlySpan<float> weights = sparse.WeightsOf(frame);
        return weights.IsEmpty ? -1 : sparse.ClassesOf(frame)[TensorPrimitives.IndexOfMax(weights)];
    }

    /// <summary>The maximum is looked up by its bits, since the search for a float is not vectorised.</summary>
    private static int IndexOfMax(ReadOnlySpan<float> row) =>
        MemoryMarshal.Cast<float, int>(row).IndexOf(BitConverter.SingleToInt32Bits(TensorPrimitives.Max(row)));

    private void CountFloored(ReadOnlySpan<float> row, InputKind kind)
    {
        float floor = Math.Max(TensorPrimitives.Min(row), kind == InputKind.Posteriors ? 0 : float.NegativeInfinity);
        int floored = 0;
        foreach (float value in row)
            floored += value <= floor ? 1 : 0;

        // Every row has one least value.
        _flooredValues += floored - 1;
        _values += row.Length;
    }
}
