using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.KlHmm;

namespace KaldiKlTree.Formats.Tests.Hmm;

internal sealed class ModelFileTests
{
    private const string SmallTopology = """
        <Topology>
        <TopologyEntry>
        <ForPhones> 2 1 </ForPhones>
        <State> 0 <ForwardPdfClass> 0 <SelfLoopPdfClass> 1 <Transition> 0 0.5 <Transition> 1 0.5 </State>
        <State> 1 </State>
        </TopologyEntry>
        </Topology>

        """;

    [TestCase("formats/transitions.mdl", true, "formats/transitions.mdl")]
    [TestCase("formats/transitions.mdl", false, "formats/transitions.txt")]
    [TestCase("formats/transitions.txt", false, "formats/transitions.txt")]
    [TestCase("prompts/chain/mono.mdl", true, "prompts/chain/mono.mdl")]
    public void A_transition_model_is_written_as_Kaldi_writes_it(string input, bool binary, string expected)
    {
        TransitionModel model = TransitionModelReader.Read(TestPaths.TestData(input), IoOptions.Default);

        Assert.That(BytesOf(model, binary), Is.EqualTo(File.ReadAllBytes(TestPaths.TestData(expected))).AsCollection);
    }

    [Test]
    public void What_follows_a_transition_model_is_left_unread([Values] bool binary)
    {
        byte[] model = BytesOf(SmallModel(), binary);

        TransitionModel read = Read([.. model, .. "<Nnet3> \n"u8, 0xff], TransitionModelReader.Read);

        Assert.That(BytesOf(read, binary), Is.EqualTo(model));
    }

    [Test]
    public void A_topology_reads_the_same_however_it_was_saved(
        [Values("utf-8", "utf-16", "utf-16BE")] string encodingName)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        string untidy = "\r\n" + SmallTopology.Replace(" ", " \t").Replace("\n", " \r\n\r\n").TrimEnd();

        Topology topology = Read([.. encoding.Preamble, .. encoding.GetBytes(untidy)], TopologyReader.Read);

        Assert.That(topology.Phones, Is.EqualTo(new[] { 1, 2 }));
        Assert.That(topology[2].States[0], Is.EqualTo(new HmmState(0, 1, [new(0, 0.5f), new(1, 0.5f)])));
    }

    [TestCase("2 1 <", "SIL <", "line 3: expected a phone's number from phones.txt or '</ForPhones>', found 'SIL'")]
    [TestCase("2 1 <", "0 <", "line 3: expected a phone id from 1 to")]
    [TestCase("2 1 <", "2000000000 <", "line 3: expected a phone id from 1 to")]
    [TestCase("<State> 1", "<State> 2", "line 5: expected state 1, found state 2")]
    [TestCase("<Transition> 1", "<Transtion> 1", "line 4: expected '<Transition>' or '</State>', found '<Transtion>'")]
    [TestCase("<Transition> 1", "<Transition> 7", "in the entry of phone 2, state 0 has a transition to state 7")]
    [TestCase("<Transition> 1", "<Final>", "line 4: found '<Final>'")]
    [TestCase("<Topology>", "ContextDependency 3 1", "expected a topology, found a tree")]
    public void A_mistake_in_a_topology_is_named(string right, string wrong, string message) => Assert.That(
        () => Read(Encoding.ASCII.GetBytes(SmallTopology.Replace(right, wrong)), TopologyReader.Read),
        Throws.InstanceOf<KlTreeException>().With.Message.Contains(message));

    [Test]
    public void Probabilities_that_do_not_sum_to_one_draw_a_warning()
    {
        using var folder = new TempFolder();
        var warnings = new List<string>();

        TopologyReader.Read(
            folder.Write("topo", SmallTopology.Replace("1 0.5", "1 0.25")), new() { Warn = warnings.Add });

        Assert.That(warnings, Has.One.Items.And.One.Contains("state 0 of phone 1 sum to 0.75"));
    }

    [Test]
    public void A_damaged_transition_model_is_read_or_refused([Values] bool binary) =>
        CheckDamage(BytesOf(SmallModel(), binary), TransitionModelReader.Read);

    [Test]
    public void A_damaged_KL_HMM_is_read_or_refused([Values] bool binary) =>
        CheckDamage(BytesOf(SampleKlHmm(), binary), reader => new KlHmmScorer(KlHmmFile.Read(reader)));

    [Test]
    public void Version_1_of_the_KL_HMM_file_is_read_and_written([Values] bool binary)
    {
        KlHmmModel model = Read(BytesOf(SampleKlHmm(), binary), KlHmmFile.Read);

        Assert.That(model.Cost, Is.EqualTo(KlHmmCost.ReverseKl));
        Assert.That(model.Frames.ToArray(), Is.EqualTo(new[] { 12, 0 }));
        Assert.That(model.DistributionOf(1).ToArray(), Is.EqualTo(new[] { 0.1, 0.2, 0.7 }));
        Assert.That(
            BytesOf(model, binary: false), Is.EqualTo(File.ReadAllBytes(TestPaths.TestData("versions/1.klhmm"))));
    }

    [Test]
    public void A_later_version_of_the_KL_HMM_file_is_refused_by_number() => Assert.That(
        () => Read([.. "<KlHmm> <Version> 2 <New>"u8], KlHmmFile.Read),
        Throws.InstanceOf<KlTreeException>().With.Message.Contains("found version 2"));

    /// <summary>
    /// Every cut before the last token's end is refused, and any changed byte fails as bad input, if at all.
    /// </summary>
    private static void CheckDamage<T>(byte[] whole, Func<KaldiReader, T> read)
    {
        for (int at = 0; at <= Array.LastIndexOf(whole, (byte)'>'); at++)
        {
            Assert.That(ErrorOf(whole[..at]), Is.InstanceOf<KlTreeException>(), $"Cut at {at}.");
            foreach (int mask in (int[])[0x01, 0x04, 0x40, 0xff])
            {
                byte[] damaged = [.. whole];
                damaged[at] ^= (byte)mask;
                Assert.That(ErrorOf(damaged), Is.Null.Or.InstanceOf<KlTreeException>(), $"Byte {at}.");
            }
        }

        Exception? ErrorOf(byte[] bytes)
        {
            try
            {
                Read(bytes, read);
                return null;
            }
            catch (Exception error)
            {
                return error;
            }
        }
    }

    private static TransitionModel SmallModel() =>
        new(Read(Encoding.ASCII.GetBytes(SmallTopology), TopologyReader.Read), [new(1, 0, 0, 1), new(2, 0, 2, 3)]);

    private static KlHmmModel SampleKlHmm() =>
        KlHmmFile.Read(TestPaths.TestData("versions/1.klhmm"), IoOptions.Default);

    private static T Read<T>(byte[] bytes, Func<KaldiReader, T> read)
    {
        using var reader = new KaldiReader(new MemoryStream(bytes), "file");
        return read(reader.ReadHeader());
    }

    private static byte[] BytesOf(TransitionModel model, bool binary)
    {
        using var stream = new MemoryStream();
        KaldiWriter.WriteObject(stream, binary, writer => TransitionModelWriter.Write(writer, model));
        return stream.ToArray();
    }

    private static byte[] BytesOf(KlHmmModel model, bool binary)
    {
        using var stream = new MemoryStream();
        KlHmmFile.Write(stream, model, binary);
        return stream.ToArray();
    }
}
