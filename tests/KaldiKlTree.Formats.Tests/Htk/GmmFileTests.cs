using System.Text;
using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Tests.Htk;

internal sealed class GmmFileTests
{
    private const string Hmm = "<TRANSP> 3 0 1 0 0 .5 .5 0 0 0 <ENDHMM>\n";
    private const string Start = "~o <VECSIZE> 1 <USER> ~h a <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ";

    [Test]
    public void Kaldis_parameters_are_read_as_means_and_variances()
    {
        GmmModel model = ReadKaldi(Encoding.UTF8.GetBytes(GmmSamples.Model));
        Assert.That(
            model.Pdfs.Select(Spell),
            Is.EqualTo(["1 | 1 -2 | 2 4", "0.25 0.75 | 4 0 0 2 | 1 0.5 1 1", "1 | -3 8 | 0.25 16"]));
    }

    [Test]
    public void A_trained_model_is_written_with_the_constants_and_parameters_that_Kaldi_wrote()
    {
        byte[] original = File.ReadAllBytes(TestPaths.TestData("prompts/ali/final.mdl"));
        using var copy = new MemoryStream();
        KaldiWriter.WriteObject(copy, binary: true, writer => GmmModelWriter.Write(writer, ReadKaldi(original)));

        Assert.That(copy.Length, Is.EqualTo(original.Length));
        float[] expected = StoredNumbers(original);
        Assert.That(expected, Has.Length.GreaterThan(50_000));
        float[] written = StoredNumbers(copy.ToArray());
        Assert.That(written.Zip(expected, (a, b) => Math.Abs((a / b) - 1)).Max(), Is.LessThan(2e-6));
    }

    [TestCase("<DIMENSION> 2", "<Nnet3> 2", "GMMs after the transition model, found a neural network")]
    [TestCase("<DIMENSION> 2", "<DIMENSION> 3", "key 'pdf 0', line 8: expected Gaussians of 3 dimensions, found 2")]
    [TestCase("<NUMPDFS> 3", "<NUMPDFS> 2", "expected a count of pdfs from 3 to")]
    [TestCase("[ 0.25 0.75 ]", "[ 0 0 ]", "key 'pdf 1', line 11: all weights of the mixture are 0")]
    [TestCase("[ 4 0.0625 ]", "[ 4 1e-44 ]", "too large for a 32-bit number")]
    public void A_faulty_Kaldi_model_is_refused(string part, string replacement, string message)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(GmmSamples.Model.Replace(part, replacement));
        Assert.That(() => ReadKaldi(bytes), Throws.Exception.Message.Contains(message));
    }

    [Test]
    public void Shared_macros_are_copied_into_each_mixture()
    {
        (HtkGmmSet set, ParameterKind? kind, _) = ReadHtk(HtkSamples.Models);
        HtkState state = set.Models.Models.Single(model => model.Name == "aa+b").States[0];

        Assert.That(Spell(set.Mixtures[state]), Is.EqualTo("0.25 0.75 | 4 0 0 0 | 1 1 1 1"));
        Assert.That(set.VarianceFloor, Is.EqualTo([0.01f, 0.01f]));
        Assert.That(kind.ToString(), Is.EqualTo("MFCC_0"));
    }

    [Test]
    public void Macros_may_stand_in_an_earlier_file_and_joined_files_keep_their_byte_order_marks()
    {
        int cut = HtkSamples.Models.IndexOf("~h", StringComparison.Ordinal);
        string[] parts = [$"\uFEFF{HtkSamples.Models[..cut]}", $"\uFEFF{HtkSamples.Models[cut..]}"];
        IEnumerable<string> whole = ReadHtk(HtkSamples.Models).Set.Mixtures.Values.Select(Spell);

        Assert.That(ReadHtk(parts).Set.Mixtures.Values.Select(Spell), Is.EqualTo(whole));
        Assert.That(ReadHtk(string.Concat(parts)).Set.Mixtures.Values.Select(Spell), Is.EqualTo(whole));
        Assert.That(() => ReadHtk(parts[1]), Throws.Exception.Message.EndsWith("name that file in `Macros`"));
    }

    [TestCase("<NUMMIXES> 3 <MIXTURE> 1 1e-6 <MEAN> 1 5 <VARIANCE> 1 1 <MIXTURE> 3 1", "1 | 7 | 2")]
    [TestCase("<NUMMIXES> 1 <MIXTURE> 1 0.995", "1 | 7 | 2")]
    [TestCase("<NUMMIXES> 2 <MIXTURE> 2 1 <MEAN> 1 5 <VARIANCE> 1 1 <MIXTURE> 2 0.995", "0.995 | 7 | 2")]
    [TestCase("<SWEIGHTS> 1 1.0 <STREAM> 1", "1 | 7 | 2")]
    public void A_mixture_has_the_Gaussians_and_weights_that_HTK_uses(string mixture, string expected) => Assert.That(
        Spell(ReadHtk($"{Start}{mixture} <MEAN> 1 7 <VARIANCE> 1 2 {Hmm}").Set.Mixtures.Values.Single()),
        Is.EqualTo(expected));

    [Test]
    public void Of_a_model_that_is_defined_twice_the_last_definition_counts()
    {
        (HtkGmmSet set, _, List<string> warnings) =
            ReadHtk($"{Start}<MEAN> 1 1 <VARIANCE> 1 1 {Hmm}{Start}<MEAN> 1 2 <VARIANCE> 1 1 {Hmm}");

        Assert.That(set.Models.Models.Single().States[0].Distribution.Mean, Is.EqualTo([2.0]));
        Assert.That(warnings.Single(), Does.Contain("the model 'a' is defined again"));
    }

    [TestCase("2.531024", 0)]
    [TestCase("3.0", 1)]
    public void A_constant_that_is_not_the_log_of_two_pi_times_the_variance_is_reported(string constant, int count) =>
        Assert.That(
            ReadHtk($"{Start}<MEAN> 1 0 <VARIANCE> 1 2 <GCONST> {constant} {Hmm}").Warnings,
            Has.Count.EqualTo(count).And.All.Contains("key 'a': the <GCONST> does not follow"));

    [TestCase("~o <STREAMINFO> 2 1 1", "line 1: the models have 2 streams (<STREAMINFO>)")]
    [TestCase("~o <STREAMINFO> 1 1 <MSDINFO> 1 0", "the streams of HTS (<MSDINFO>) are not supported")]
    [TestCase("~o <VECSIZE> 1 <INPUTXFORM> ~j lda", "transforms (<INPUTXFORM>) are not supported")]
    [TestCase($"{Start}<MEAN> 1 0 <INVCOVAR> 1 1", "full or inverse covariances (<INVCOVAR>)")]
    [TestCase($"{Start}<SWEIGHTS> 1 0.5", "Kaldi has no stream weights")]
    [TestCase($"{Start}<NUMMIXES> 2 <MIXTURE> 1 0.5 <MEAN> 1 0 <VARIANCE> 1 1 {Hmm}", "sum to 0.5")]
    [TestCase($"{Start}<MEAN> 1 100 <VARIANCE> 1 1e-37 {Hmm}", "train the models with a variance floor")]
    [TestCase($"~v varFloor1 <VARIANCE> 2 1 1 {Start}<MEAN> 1 0 <VARIANCE> 1 1 {Hmm}", "but varFloor1 has 2")]
    public void What_Kaldi_cannot_express_is_refused_by_name(string text, string message) =>
        Assert.That(() => ReadHtk(text), Throws.Exception.Message.Contains(message));

    [Test]
    public void A_binary_macro_file_has_codes_for_keywords_and_big_endian_numbers()
    {
        var transitions = new TransitionMacro("T", [[0, 1, 0], [0, 0.5f, 0.5f], [0, 0, 0]]);
        var set = new TiedModelSet([("S", new DiagonalGmm([1], [-2], [1]))], [new TiedModel("a", ["S"], transitions)]);
        using var output = new MemoryStream();
        ModelSetWriter.Write(output, binary: true, set, ParameterKind.User, [0.5f]);

        // In Latin-1, 1 is "?\x80\0\0", 0.5 is "?\0\0\0", −2 is "À\0\0\0" and ln 2π is "?ë?\x8E".
        const string Zero = "\0\0\0\0", One = "?\u0080\0\0", Half = "?\0\0\0";
        Assert.That(Encoding.Latin1.GetString(output.ToArray()), Is.EqualTo(
            "~o\n:\u0005\0\u0001\0\u0001:\u0006\0\u0001:\u0007<USER>\n:\u000C"
            + $"~v \"varFloor1\"\n:\u0015\0\u0001{Half}"
            + $"~t \"T\"\n:\u001B\0\u0003{Zero}{One}{Zero}{Zero}{Half}{Half}{Zero}{Zero}{Zero}"
            + $"~s \"S\"\n:\u0014\0\u0001À\0\0\0:\u0015\0\u0001{One}:\u0018?ë?\u008E"
            + "~h \"a\"\n:\0:\u0004\0\u0003:\u000F\0\u0002~s \"S\"\n~t \"T\"\n:\u0002"));
    }

    private static GmmModel ReadKaldi(byte[] bytes)
    {
        using var reader = new KaldiReader(new MemoryStream(bytes), "f");
        return GmmModelReader.Read(reader.ReadHeader());
    }

    private static (HtkGmmSet Set, ParameterKind? Kind, List<string> Warnings) ReadHtk(params string[] texts)
    {
        using var folder = new TempFolder();
        List<string> warnings = [];
        (HtkGmmSet set, ParameterKind? kind) = ModelSetReader.ReadGmms(
            [.. texts.Select((text, i) => folder.Write($"mmf{i}", text))], new IoOptions { Warn = warnings.Add });
        return (set, kind, warnings);
    }

    /// <summary>The numbers of all mixtures in a model, as they stand in the file.</summary>
    private static float[] StoredNumbers(byte[] model)
    {
        using var reader = new KaldiReader(new MemoryStream(model), "f");
        TransitionModelReader.Read(reader.ReadHeader());
        List<float> numbers = [];
        while (!reader.AtEnd)
        {
            switch (reader.ReadToken("a token"))
            {
                case "<DIMENSION>" or "<NUMPDFS>":
                    numbers.Add(reader.ReadInt32());
                    break;
                case "<GCONSTS>" or "<WEIGHTS>":
                    numbers.AddRange(reader.ReadVector<float>());
                    break;
                case "<MEANS_INVVARS>" or "<INV_VARS>":
                    numbers.AddRange(reader.ReadMatrix<float>(out _, out _));
                    break;
            }
        }

        return [.. numbers];
    }

    private static string Spell(DiagonalGmm gmm) => string.Join(
        " | ",
        new[] { gmm.Weights, gmm.Means, gmm.Variances }.Select(
            values => string.Join(' ', values.Select(value => KaldiNumber.Format(value)))));
}
