using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Tests.Htk;

namespace KaldiKlTree.Core.Tests.Questions;

internal sealed class ArpabetTests
{
    private const string Vowels = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW";
    private const string Consonants = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH";

    [TestCase(Vowels)]
    [TestCase(Consonants)]
    [TestCase("M N NG")]
    [TestCase("B D G K P T")]
    [TestCase("G K NG")]
    [TestCase("AW AY EY OW OY")]
    [TestCase("CH F HH K P S SH T TH")]
    [TestCase("SIL SPN")]
    [TestCase("ZH")]
    public void The_classes_of_the_textbook_are_there_in_either_case(string members)
    {
        const string All = $"SIL SPN {Vowels} {Consonants}";
        Assert.That(SetsOf(All), Does.Contain(members));
        Assert.That(SetsOf(All.ToLowerInvariant()), Does.Contain(members.ToLowerInvariant()));
    }

    [TestCase("AH0_B AH1_E IY2_I")]
    [TestCase("AH0_B AH1_E")]
    [TestCase("AH1_E IY2_I")]
    [TestCase("AH0_B M_B N_S")]
    [TestCase("SIL SIL_E")]
    [TestCase("M_B N_S")]
    public void Marked_phones_join_their_classes_and_the_marks_are_classes_too(string members) =>
        Assert.That(
            SetsOf("SIL SIL_E AH0_B AH1_E IY2_I M_B N_S T_I #0 #1"), Does.Contain(members).And.None.Contains("#"));

    [Test]
    public void Another_alphabet_is_refused() => Assert.That(
        () => SetsOf("a e i o u k t"),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("5 of 7 are not ARPAbet"));

    private static string[] SetsOf(string phones)
    {
        PhoneTable names = PlainHtk.Table(phones.Split(' '));
        return [.. Arpabet.PhoneSets(names).Select(set => string.Join(' ', set.Select(names.NameOf)))];
    }
}
