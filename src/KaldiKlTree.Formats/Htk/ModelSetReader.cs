using System.Diagnostics;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>
/// Reads an HTK macro file (MMF), text or binary, of models with diagonal Gaussians in any number of mixture
/// components and streams. Any part may be a macro that the file has defined before.
/// </summary>
internal sealed class ModelSetReader
{
    public const string Content = "an HTK model file";

    private const int MaxStreams = 64;

    private readonly ModelSetScanner _scanner;
    private readonly Dictionary<(string Type, string Name), object> _macros = [];
    private int _streams = 1;
    private int? _dimension, _stateCount;

    private ModelSetReader(ModelSetScanner scanner) => _scanner = scanner;

    public static HtkModelSet Read(string name, IoOptions options)
    {
        var input = Input.Open(name, options);
        return Read(input, input.Name);
    }

    /// <summary>Reads at least one model, and disposes of the stream.</summary>
    public static HtkModelSet Read(Stream stream, string name)
    {
        using var scanner = new ModelSetScanner(stream, name);
        return new HtkModelSet(name, new ModelSetReader(scanner).ReadDefinitions());
    }

    private List<HtkModel> ReadDefinitions()
    {
        List<HtkModel> models = [];
        if (_scanner.Token is not ['~', ..] && _scanner.Token != "<BEGINHMM>")
            throw _scanner.WrongKind(Content);

        while (_scanner.Token is [_, ..] type)
        {
            if (_scanner.TrySkip("~o"))
            {
                ReadOptions();
                continue;
            }

            if (type is not ("~h" or "~s" or "~m" or "~u" or "~v" or "~t" or "~w" or "~d"))
                throw Expected("a macro such as ~h \"name\"");
            _scanner.TrySkip(type);
            string name = _scanner.Key = _scanner.ReadName();
            object value = type switch
            {
                "~h" => ReadModel(name),
                "~s" => ReadState(name),
                "~m" => ReadGaussian(),
                "~t" => ReadTransitions(),
                "~u" or "~v" or "~w" or "~d" => ReadVector(type),
                _ => throw new UnreachableException(),
            };
            if (!_macros.TryAdd((type, name), value))
                throw _scanner.Error($"the macro {type} is defined twice; remove one");
            if (value is HtkModel model)
                models.Add(model);
        }

        _scanner.Key = null;
        return models.Count > 0
            ? models
            : throw _scanner.Error("the file has no models (~h); give the one that HERest writes them to");
    }

    private void ReadOptions()
    {
        while (_scanner.Token is var token && token != "<STATE>" && token is ['<', .., '>'])
        {
            bool isIrrelevant = token is "<DIAGC>" or "<NULLD>" or "<POISSOND>" or "<GAMMAD>" or "<RELD>" or "<GEND>"
                || ParameterKind.TryParse(token[1..^1], out _);
            if (isIrrelevant)
                _scanner.TrySkip(token);
            else if (_scanner.TrySkip("<HMMSETID>"))
                _scanner.ReadName();
            else if (_scanner.TrySkip("<VECSIZE>"))
                RequireDimension(_scanner.ReadCount("a vector size"));
            else if (_scanner.TrySkip("<NUMSTATES>"))
                _stateCount = _scanner.ReadCount("a number of states", 3, PhoneHmm.MaxStates);
            else if (_scanner.TrySkip("<STREAMINFO>"))
                RequireDimension(ReadStreamWidths().Sum());
            else
                throw Expected("an option such as <VECSIZE>");
        }
    }

    private int[] ReadStreamWidths()
    {
        _streams = _scanner.ReadCount("a number of streams", 1, MaxStreams);
        return ReadCounts(_streams, "a stream's width");
    }

    private HtkModel ReadModel(string name)
    {
        Require("<BEGINHMM>");
        ReadOptions();
        var states = new HtkState[(_stateCount ?? throw Expected("<NUMSTATES>")) - 2];
        while (_scanner.TrySkip("<STATE>"))
        {
            int number = _scanner.ReadCount("an emitting state", ModelName.FirstState, states.Length + 1);
            states[number - ModelName.FirstState] = ReadState(null);
        }

        if (Array.IndexOf(states, null) is >= 0 and int missing)
            throw Expected($"<STATE> {missing + ModelName.FirstState}");
        float[][] transitions = ReadTransitions();
        if (transitions.Length != _stateCount)
            throw _scanner.Error($"expected transitions among {_stateCount} states, found {transitions.Length}");
        SkipVector("~d");
        Require("<ENDHMM>");
        return new HtkModel(name, states, transitions);
    }

    private HtkState ReadState(string? macro)
    {
        if (Reference<HtkState>("~s") is { } shared)
            return shared;

        int[] components = _scanner.TrySkip("<NUMMIXES>") ? ReadCounts(_streams, "a number of components") : [];
        SkipVector("~w");
        var streams = new Gaussian[_streams];
        for (int stream = 0; stream < _streams; stream++)
        {
            if (_scanner.TrySkip("<STREAM>"))
                _scanner.ReadCount("the next stream", stream + 1, stream + 1);
            streams[stream] = ReadMixture(components.Length > 0 ? components[stream] : 1);
        }

        SkipVector("~d");
        RequireDimension(streams.Sum(stream => stream.Mean.Length));
        return new HtkState(Gaussian.Join(streams), macro);
    }

    private Gaussian ReadMixture(int componentCount)
    {
        if (_scanner.Token != "<MIXTURE>")
            return ReadGaussian();

        // Components whose weight has fallen to nothing are not in the file.
        List<(float Weight, Gaussian Gaussian)> components = [];
        while (_scanner.TrySkip("<MIXTURE>"))
        {
            _scanner.ReadCount("a component", 1, componentCount);
            components.Add((_scanner.ReadFloats(1, "a weight from 0 to 1", 0, 1.01f)[0], ReadGaussian()));
            RequireLength(components[^1].Gaussian.Mean.Length, components[0].Gaussian.Mean.Length);
        }

        return components.Exists(component => component.Weight > 0)
            ? Gaussian.Pool(components)
            : throw _scanner.Error("all weights of a mixture are 0");
    }

    private Gaussian ReadGaussian()
    {
        if (Reference<Gaussian>("~m") is { } shared)
            return shared;

        if (_scanner.TrySkip("<RCLASS>"))
            _scanner.ReadCount("a regression class", 0);
        double[] mean = ReadVector("~u");
        double[] variance = ReadVector("~v");
        RequireLength(variance.Length, mean.Length);
        if (variance.Min() is <= 0 and double min)
            throw _scanner.Error($"expected variances above 0, found {min}");
        if (_scanner.TrySkip("<GCONST>"))
            _scanner.ReadFloats(1, "a finite number");
        return new Gaussian(mean, variance);
    }

    private float[][] ReadTransitions()
    {
        if (Reference<float[][]>("~t") is { } shared)
            return shared;

        Require("<TRANSP>");
        int size = _scanner.ReadCount("a number of states", 3, PhoneHmm.MaxStates);
        return [.. Enumerable.Range(0, size).Select(_ => _scanner.ReadFloats(size, "a probability", 0, 1))];
    }

    private double[] ReadVector(string type)
    {
        if (Reference<double[]>(type) is { } shared)
            return shared;

        Require(KeywordOf(type));
        return Array.ConvertAll(
            _scanner.ReadFloats(_scanner.ReadCount("a vector size"), "a finite number"), x => (double)x);
    }

    private void SkipVector(string type)
    {
        if (_scanner.Token == type || _scanner.Token == KeywordOf(type))
            ReadVector(type);
    }

    private static string KeywordOf(string vectorType) => vectorType switch
    {
        "~u" => "<MEAN>",
        "~v" => "<VARIANCE>",
        "~w" => "<SWEIGHTS>",
        "~d" => "<DURATION>",
        _ => throw new UnreachableException(),
    };

    private int[] ReadCounts(int count, string what) =>
        [.. Enumerable.Range(0, count).Select(_ => _scanner.ReadCount(what))];

    private T? Reference<T>(string type)
        where T : class
    {
        if (!_scanner.TrySkip(type))
            return null;

        string name = _scanner.ReadName();
        return (T?)_macros.GetValueOrDefault((type, name)) ?? throw _scanner.Error(
            $"the macro {type} \"{ByteText.Printable(name)}\" is not defined above; if another file has it, give both "
            + "as 'cat macros hmmdefs|'");
    }

    private void Require(string token)
    {
        if (!_scanner.TrySkip(token))
            throw Expected(token);
    }

    private void RequireDimension(int found) => RequireLength(found, _dimension ??= found);

    private void RequireLength(int found, int expected)
    {
        if (found != expected)
            throw _scanner.Error($"expected vectors of {expected} values, found {found}");
    }

    private KaldiFormatException Expected(string what)
    {
        string token = _scanner.Token;
        string? unsupported = token switch
        {
            "<FULLC>" or "<INVCOVAR>" or "~i" or "<LLTC>" or "<LLTCOVAR>" or "~c" or "<INVDIAGC>" =>
                "full or inverse covariances",
            "<XFORMC>" or "<XFORM>" or "~x" or "<INPUTXFORM>" or "~j" or "<PARENTXFORM>" or "~a" or "<PROJSIZE>" =>
                "transforms",
            "~r" or "~b" => "regression classes",
            "<TMIX>" => "tied mixtures",
            "<DPROB>" => "discrete distributions",
            _ => null,
        };
        return _scanner.Error(
            unsupported is not null ? $"{unsupported} ({token}) are not supported; give plain diagonal models"
            : token.Length == 0 ? $"expected {what}, found the end of the file; it is cut off"
            : $"expected {what}, found {ByteText.Printable(token)}");
    }
}
