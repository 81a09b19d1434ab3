using System.Text.RegularExpressions;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Tests.Htk;

/// <summary>Runs the commands of <c>docs/htk.md</c> on the prompts, dressed up as the files of an HTK system.</summary>
internal sealed partial class HtkGuideTests : HtkTest
{
    /// <summary>The commands from the section on posteriors on.</summary>
    private static string[] Blocks =>
    [
        .. File.ReadAllText(Path.Combine(TestPaths.Repository, "docs/htk.md")).Split("## From posteriors")[1]
            .Split("```sh\n").Skip(1).Select(block => block.Split("```")[0]),
    ];

    [SetUp]
    public void MakeHtkFiles()
    {
        string prompts = TestPaths.TestData("prompts"), phones = $"{prompts}/lang/phones.txt";
        string model = $"{prompts}/ali/final.mdl", alignments = $"ark:{prompts}/ali/ali.1.gz";
        string mlf = ToHtk("ali", "--level=state", phones, model, alignments, "-").Succeeded().Output;
        Folder.Write("aligned.mlf", Plain(mlf));
        ToHtk("feats", $"ark:{prompts}/log-post/1.ark", Folder["posteriors"]).Succeeded();
        File.Move(Folder["posteriors/feats.scp"], Folder["posteriors.scp"]);

        PhoneTable names = PhoneTableFile.Read(phones, IoOptions.Default);
        (int Id, string Name)[] plain =
            [.. names.Phones.Select(id => (id, Plain(names.NameOf(id)))).DistinctBy(p => p.Item2)];
        File.WriteAllLines(Folder["monophones"], plain.Select(phone => phone.Name));
        Folder.Write(
            "hmmdefs", MonophoneModels(TopologyReader.Read($"{prompts}/lang/topo", IoOptions.Default), plain));
        Folder.Write("tree.hed", Plain(ToHtk("questions", phones, "arpabet", "-").Succeeded().Output));
    }

    [Test]
    public void The_guide_leads_from_HTK_files_to_the_KL_tree_in_the_format_of_HTK()
    {
        KlTree.Shell($"set -e\n{Blocks[0]}", Folder.Root).Succeeded();
        ToKaldi("tree", Phones, Folder["htk/trees"], Folder["back"]).Succeeded();
        DecisionTree grown = TreeReader.Read(Folder["kl/tree"], IoOptions.Default);
        DecisionTree back = TreeReader.Read(Folder["back"], IoOptions.Default);
        Topology topology = TopologyReader.Read(Topo, IoOptions.Default);
        Assert.That(grown.PdfCount, Is.InRange(160, 200));
        Assert.That(AllContexts.Of(topology, grown.Window).Count(c => grown.PdfOf(c) != back.PdfOf(c)), Is.Zero);
        Assert.That(File.ReadLines(Folder["htk/fulllist"]).Count(), Is.EqualTo(1 + (38 * 40 * 40)));
    }

    [Test]
    [Category("Htk")]
    public void HHEd_then_makes_a_tied_state_for_each_pdf_even_from_monophones_that_share_a_state()
    {
        Folder.Write("share.hed", "TI shared {sil.state[3],AH.state[3]}\n");
        RunHtk($"HHEd -H hmmdefs share.hed monophones\n{Blocks[0]}{Blocks[1]}");
        Assert.That(
            StatesOfModels(Folder["htk/tied.mmf"]).Values.SelectMany(macros => macros).Distinct().Count(),
            Is.EqualTo(TreeReader.Read(Folder["kl/tree"], IoOptions.Default).PdfCount));
    }

    private static string Plain(string text) => PositionMark().Replace(text, "").Replace("SIL", "sil");

    [GeneratedRegex(@"(?<=[A-Z])_[BIES]\b(?!')")]
    private static partial Regex PositionMark();
}
