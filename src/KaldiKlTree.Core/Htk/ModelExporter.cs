using KaldiKlTree.Core.Gmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Turns a Kaldi GMM model into HTK's physical models, with a state macro for each pdf. Names of one phone share a
/// model if they have the same pdfs and the same transition probabilities.
/// </summary>
internal sealed class ModelExporter
{
    private readonly GmmModel _model;
    private readonly ModelList _list;
    private readonly WordPositionPhones? _positions;
    private readonly TransitionExporter _transitions;
    private readonly Dictionary<string, int> _pdfOfMacro;
    private readonly Dictionary<string, int> _phoneOfName;
    private readonly OrderedDictionary<(PhysicalModel States, string Transitions), TiedModel> _models = [];

    /// <summary>The matrices of each phone, by the bits of their values. Phones never share a macro.</summary>
    private readonly Dictionary<int, Dictionary<int[], TransitionMacro>> _matrices = [];

    /// <summary>The most by which averaging over the positions in a word has changed a probability.</summary>
    private float _largestChange;

    /// <param name="model">The model.</param>
    /// <param name="list">The names and tied states that its tree gives.</param>
    /// <param name="positions">For a word-internal list, how its phones relate to those of the model.</param>
    public ModelExporter(GmmModel model, ModelList list, WordPositionPhones? positions)
    {
        _model = model;
        _list = list;
        _positions = positions;
        _transitions = new TransitionExporter(model.Transitions);
        _pdfOfMacro = Enumerable.Range(0, list.Tree.PdfCount).ToDictionary(list.MacroOf);
        _phoneOfName = list.Alphabet.Names.Zip(list.Alphabet.Ids).ToDictionary();
    }

    /// <summary>The lines of the tied list. There may be millions, so they are made as they are asked for.</summary>
    /// <param name="files">The files of the model and the tree, for messages.</param>
    /// <exception cref="KlTreeException">The model is of another tree.</exception>
    public IEnumerable<ListEntry> ListModels(string files)
    {
        Dictionary<(PhysicalModel States, bool HasLeft, bool HasRight), TiedModel> known = [];
        foreach ((string logical, PhysicalModel states) in _list.Models())
        {
            // A word-internal name shows the phone's position in its word, and each position has its own transitions.
            bool hasLeft = _positions is not null && logical.Contains('-');
            bool hasRight = _positions is not null && logical.Contains('+');
            if (!known.TryGetValue((states, hasLeft, hasRight), out TiedModel? model))
            {
                TransitionMacro transitions = TransitionsOf(states, hasLeft, hasRight, files);
                _models.TryAdd((states, transitions.Name), new TiedModel(logical, states.Macros, transitions));
                model = known[(states, hasLeft, hasRight)] = _models[(states, transitions.Name)];
            }

            yield return new ListEntry(logical, model.Name);
        }
    }

    /// <summary>
    /// The macros, once <see cref="ListModels"/> has ended. Weights that HTK would refuse are scaled in place.
    /// </summary>
    /// <exception cref="KlTreeException">The model is too large for HTK. The caller adds the file.</exception>
    public TiedModelSet Finish(Action<string> warn)
    {
        (string Name, DiagonalGmm Mixture)[] states =
        [
            .. _models.Values.SelectMany(tied => tied.States).Distinct().Order(StringComparer.Ordinal)
                .Select(macro => (macro, _model.Pdfs[_pdfOfMacro[macro]])),
        ];
        FitMixtures([.. states.Select(state => state.Mixture)], warn);
        if (_largestChange > ModelImporter.NegligibleChange)
        {
            warn("names without a neighbour do not show a phone's position in its word, so the transition "
                + $"probabilities of the positions are averaged, which changes them by up to {_largestChange:G2}");
        }

        return new TiedModelSet(states, [.. _models.Values]);
    }

    private TransitionMacro TransitionsOf(PhysicalModel states, bool hasLeft, bool hasRight, string files)
    {
        int phone = _phoneOfName[states.Phone];
        int[] pdfs = Array.ConvertAll(states.Macros, macro => _pdfOfMacro[macro]);
        float[][] rows = Average(
        [
            .. KaldiPhonesOf(phone, hasLeft, hasRight).Select(variant => _transitions.MatrixOf(variant, pdfs)
                ?? throw new KlTreeException(
                    $"{files}: the tree gives {states.Name} the pdfs {string.Join(' ', pdfs)}, which the model does "
                    + "not have for that phone; give the tree that the model was made from")),
        ]);

        if (!_matrices.TryGetValue(phone, out Dictionary<int[], TransitionMacro>? known))
            _matrices[phone] = known = new(SequenceComparer.Instance);
        int[] bits = [.. rows.SelectMany(row => row).Select(BitConverter.SingleToInt32Bits)];
        if (!known.TryGetValue(bits, out TransitionMacro? transitions))
            known[bits] = transitions = new TransitionMacro($"T_{phone}_{known.Count + 1}", rows);
        return transitions;
    }

    /// <summary>
    /// The model's phones that a name stands for. If no name of the phone has a neighbour on some side, the word may
    /// end there or not.
    /// </summary>
    private IEnumerable<int> KaldiPhonesOf(int phone, bool hasLeft, bool hasRight)
    {
        if (_positions is null)
            return [phone];

        bool[] lefts = _list.Neighbours(phone, -1) is [0] ? [false, true] : [hasLeft];
        bool[] rights = _list.Neighbours(phone, +1) is [0] ? [false, true] : [hasRight];
        return lefts.SelectMany(_ => rights, (left, right) => _positions.VariantOf(phone, left, right)).Distinct();
    }

    private float[][] Average(float[][][] matrices)
    {
        if (matrices is [var only])
            return only;

        float[][] average =
            [.. matrices[0].Select((row, i) => row.Select((_, j) => matrices.Average(m => m[i][j])).ToArray())];
        foreach (float[][] matrix in matrices)
        {
            IEnumerable<float> changes = matrix.SelectMany(row => row)
                .Zip(average.SelectMany(row => row), (own, mean) => Math.Abs(own - mean));
            _largestChange = Math.Max(_largestChange, changes.Max());
        }

        return average;
    }

    private void FitMixtures(DiagonalGmm[] mixtures, Action<string> warn)
    {
        int largest = Math.Max(_model.Dimension, mixtures.Max(mixture => mixture.Count));
        if (largest > short.MaxValue)
            throw new KlTreeException($"HTK allows {short.MaxValue} dimensions or Gaussians in a state, not {largest}");

        int scaled = 0;
        foreach (DiagonalGmm mixture in mixtures)
        {
            float total = mixture.Weights.Sum();
            if (Math.Abs(total - 1) < HtkGmmSet.SumTolerance)
                continue;
            foreach (ref float weight in mixture.Weights.AsSpan())
                weight /= total;
            scaled++;
        }

        if (scaled > 0)
        {
            warn($"the weights of {scaled} pdfs do not sum to 1, as after gmm-boost-silence; HTK demands that, so they "
                + "are scaled, which changes their likelihoods");
        }

        int ignored = mixtures.Sum(mixture => mixture.Weights.Count(weight => weight <= HtkGmmSet.MinWeight));
        if (ignored > 0)
            warn($"{ignored} Gaussians have a weight of {HtkGmmSet.MinWeight} or less, and HTK will ignore them");
    }
}
