using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// Reads HTK macro files (MMF), text or binary, of models with diagonal Gaussians in any number of mixture components
/// and streams. Any part may be a macro that has been defined before.
/// </summary>
internal sealed class ModelSetReader
{
    public const string Content = "an HTK model file";

    private const int MaxStreams = 64;

    private readonly ModelSetScanner _scanner;
    private readonly MixtureReader _mixtures;
    private readonly Definitions _set;

    private ModelSetReader(ModelSetScanner scanner, Definitions set)
    {
        _scanner = scanner;
        _mixtures = new MixtureReader(scanner, set.Macros);
        _set = set;
    }

    /// <summary>Reads at least one model, and keeps only the mean and variance of each state.</summary>
    public static HtkModelSet Read(string name, IoOptions options)
    {
        var input = Input.Open(name, options);
        return Read(input, input.Name, options.Warn);
    }

    /// <summary>Likewise, and disposes of the stream.</summary>
    public static HtkModelSet Read(Stream stream, string name, Action<string>? warn = null)
    {
        var set = new Definitions(new MacroTable(), warn);
        ReadFile(stream, name, set, isLast: true);
        return new HtkModelSet(name, [.. set.Models.Values]);
    }

    /// <summary>Reads single-stream models with all their Gaussians.</summary>
    /// <param name="names">The files, in the order of HTK's <c>-H</c> options. The last one names the set.</param>
    /// <param name="options">How to open them.</param>
    /// <returns>The models, and the kind of features that they state.</returns>
    public static (HtkGmmSet Models, ParameterKind? Kind) ReadGmms(IReadOnlyList<string> names, IoOptions options)
    {
        var mixtures = new StateMixtures();
        var macros = new MacroTable { Cure = $"name that file in {Setting.Macros.Name}" };
        var set = new Definitions(macros, options.Warn) { Mixtures = mixtures };
        string file = "";
        foreach ((int index, string name) in names.Index())
        {
            var input = Input.Open(name, options);
            file = input.Name;
            ReadFile(input, file, set, isLast: index == names.Count - 1);
        }

        if (mixtures.StaleConstants is { } warning)
            options.Warn(warning);
        float[]? floor = macros.Find<float[]>("~v", HtkGmmSet.VarianceFloorMacro);
        if (floor is not null && floor.Length != set.Dimension)
        {
            throw new KlTreeException(
                $"{file}: the models have {set.Dimension} dimensions, but {HtkGmmSet.VarianceFloorMacro} has "
                + $"{floor.Length}; give the macros that belong to these models");
        }

        return (new HtkGmmSet(new HtkModelSet(file, [.. set.Models.Values]), mixtures.Mixtures, floor), set.Kind);
    }

    private static void ReadFile(Stream stream, string name, Definitions set, bool isLast)
    {
        using var scanner = new ModelSetScanner(stream, name);
        new ModelSetReader(scanner, set).ReadDefinitions();
        if (isLast && set.Models.Count == 0)
            throw scanner.Error("the file has no models (~h); give the one that HERest writes them to");
    }

    private void ReadDefinitions()
    {
        if (_scanner.Token is not ['~', ..] && _scanner.Token != "<BEGINHMM>")
            throw _scanner.WrongKind(Content);

        List<string> repeated = [];
        while (_scanner.Token is [_, ..] type)
        {
            if (_scanner.TrySkip("~o"))
            {
                ReadOptions();
                continue;
            }

            if (type is not ("~h" or "~s" or "~m" or "~u" or "~v" or "~t" or "~w" or "~d"))
                throw _scanner.Expected("a macro such as ~h \"name\"");
            _scanner.TrySkip(type);
            string name = _scanner.Key = _scanner.ReadName();
            if (type != "~h")
            {
                _set.Macros.Define(_scanner, type, name, ReadMacro(type, name));
                continue;
            }

            if (_set.Models.ContainsKey(name))
                repeated.Add(name);
            _set.Models[name] = ReadModel(name);
        }

        _scanner.Key = null;
        if (repeated is [var first, ..])
        {
            string others = repeated.Count > 1 ? $", as are {repeated.Count - 1} more" : "";
            _set.Warn?.Invoke(
                $"{_scanner.Name}: the model '{ByteText.Printable(first)}' is defined again{others}; the last "
                + "definition counts, as in HTK");
        }
    }

    private object ReadMacro(string type, string name) => type switch
    {
        "~s" => ReadState(name),
        "~m" => _mixtures.ReadGaussian(),
        "~t" => ReadTransitions(),
        "~u" or "~v" or "~w" or "~d" => _mixtures.ReadVector(type),
        _ => throw new UnreachableException(),
    };

    private void ReadOptions()
    {
        while (_scanner.Token is var token && token != "<STATE>" && token is ['<', .., '>'])
        {
            if (ParameterKind.TryParse(token[1..^1], out ParameterKind kind))
            {
                _set.Kind = kind;
                _scanner.TrySkip(token);
            }
            else if (token is "<DIAGC>" or "<NULLD>" or "<POISSOND>" or "<GAMMAD>" or "<RELD>" or "<GEND>")
                _scanner.TrySkip(token);
            else if (_scanner.TrySkip("<HMMSETID>") || _scanner.TrySkip("<USE>"))
                _scanner.ReadName();
            else if (_scanner.TrySkip("<VECSIZE>"))
                RequireDimension(_scanner.ReadCount("a vector size"));
            else if (_scanner.TrySkip("<NUMSTATES>"))
                _set.StateCount = _scanner.ReadCount("a number of states", 3, PhoneHmm.MaxStates);
            else if (_scanner.TrySkip("<STREAMINFO>"))
                RequireDimension(ReadStreamWidths().Sum());
            else
                throw _scanner.Expected("an option such as <VECSIZE>");
        }
    }

    private int[] ReadStreamWidths()
    {
        _set.Streams = _scanner.ReadCount("a number of streams", 1, MaxStreams);
        if (_set.Streams > 1 && _set.Mixtures is not null)
        {
            throw _scanner.Error(
                $"the models have {_set.Streams} streams (<STREAMINFO>), but a Kaldi state has one mixture over the "
                + "whole vector; train them with one stream");
        }

        return ReadCounts(_set.Streams, "a stream's width");
    }

    private HtkModel ReadModel(string name)
    {
        _scanner.Require("<BEGINHMM>");
        ReadOptions();
        int stateCount = _set.StateCount ?? throw _scanner.Expected("<NUMSTATES>");
        var states = new HtkState[stateCount - 2];
        while (_scanner.TrySkip("<STATE>"))
        {
            int number = _scanner.ReadCount("an emitting state", ModelName.FirstState, states.Length + 1);
            states[number - ModelName.FirstState] = ReadState(null);
        }

        if (Array.IndexOf(states, null) is >= 0 and int missing)
            throw _scanner.Expected($"<STATE> {missing + ModelName.FirstState}");
        float[][] transitions = ReadTransitions();
        if (transitions.Length != stateCount)
            throw _scanner.Error($"expected transitions among {stateCount} states, found {transitions.Length}");
        _mixtures.ReadOptionalVector("~d");
        _scanner.Require("<ENDHMM>");
        return new HtkModel(name, states, transitions);
    }

    private HtkState ReadState(string? macro)
    {
        if (_set.Macros.ReadReference<HtkState>(_scanner, "~s") is { } shared)
            return shared;

        int[] counts = _scanner.TrySkip("<NUMMIXES>")
            ? ReadCounts(_set.Streams, "a number of components")
            : [.. Enumerable.Repeat(1, _set.Streams)];
        float[]? streamWeights = _mixtures.ReadOptionalVector("~w");
        if (_set.Mixtures is not null && streamWeights is not (null or [1]))
            throw _scanner.Error("Kaldi has no stream weights (<SWEIGHTS>); set the weight to 1");

        var streams = new List<(float Weight, MixtureComponent Gaussian)>[_set.Streams];
        for (int stream = 0; stream < streams.Length; stream++)
        {
            if (_scanner.TrySkip("<STREAM>"))
                _scanner.ReadCount("the next stream", stream + 1, stream + 1);
            streams[stream] = _mixtures.ReadMixture(counts[stream]);
        }

        _mixtures.ReadOptionalVector("~d");
        Gaussian[] moments =
            [.. streams.Select(mixture => Gaussian.Pool(mixture.ConvertAll(c => (c.Weight, c.Gaussian.ToGaussian()))))];
        RequireDimension(moments.Sum(stream => stream.Mean.Length));
        var state = new HtkState(Gaussian.Join(moments), macro);
        _set.Mixtures?.Add(_scanner, state, streams[0], counts[0]);
        return state;
    }

    private float[][] ReadTransitions()
    {
        if (_set.Macros.ReadReference<float[][]>(_scanner, "~t") is { } shared)
            return shared;

        _scanner.Require("<TRANSP>");
        int size = _scanner.ReadCount("a number of states", 3, PhoneHmm.MaxStates);
        return [.. Enumerable.Range(0, size).Select(_ => ReadProbabilities(size))];
    }

    /// <summary>Rounding can leave a probability just above 1, which HTK accepts and Kaldi does not.</summary>
    private float[] ReadProbabilities(int count) => Array.ConvertAll(
        _scanner.ReadFloats(count, "a probability", 0, 1 + HtkGmmSet.SumTolerance), value => Math.Min(value, 1));

    private int[] ReadCounts(int count, string what) =>
        [.. Enumerable.Range(0, count).Select(_ => _scanner.ReadCount(what))];

    private void RequireDimension(int found) => _mixtures.RequireLength(found, _set.Dimension ??= found);

    /// <summary>What the files of a set have defined so far.</summary>
    private sealed class Definitions(MacroTable macros, Action<string>? warn)
    {
        public MacroTable Macros => macros;

        public Action<string>? Warn => warn;

        public OrderedDictionary<string, HtkModel> Models { get; } = [];

        /// <summary>Null if the Gaussians are not kept.</summary>
        public StateMixtures? Mixtures { get; init; }

        public ParameterKind? Kind { get; set; }

        public int Streams { get; set; } = 1;

        public int? Dimension { get; set; }

        public int? StateCount { get; set; }
    }
}
