using KaldiKlTree.Core;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Htk;

namespace KaldiKlTree.Pipeline.Htk;

/// <summary>The features of a model that is converted, and the place that C0 or the energy has on each side.</summary>
/// <param name="Kind">What HTK calls them.</param>
/// <param name="Dimension">The values in a frame.</param>
/// <param name="EnergyFirst">Whether Kaldi's side has the energy first. Otherwise both have the same order.</param>
internal sealed record ModelFeatures(ParameterKind Kind, int Dimension, bool EnergyFirst)
{
    private string? Energy => (Kind.Has('0'), Kind.Has('E')) switch
    {
        (true, true) => "C0 and the energy",
        (true, false) => "C0",
        (false, true) => "the energy",
        (false, false) => null,
    };

    private string InEachBlock =>
        Kind.Has('N') ? " among the differences and left out of the static values"
        : Kind.BlockCount > 1 ? $" in each of the {Kind.BlockCount} blocks"
        : "";

    /// <exception cref="KlTreeException">No vector of the kind has this size. The caller adds the file.</exception>
    public void CheckDimension()
    {
        int suppressed = Kind.Has('N') ? 1 : 0;
        if ((Dimension + suppressed) % Kind.BlockCount != 0)
        {
            throw new KlTreeException(
                $"the Gaussians have {Dimension} dimensions, which are not the {Kind.BlockCount} blocks of {Kind}; "
                + "give the kind of the features, which is USER if they went through a transform");
        }
    }

    /// <summary>How to move the energy; null if it stays.</summary>
    /// <exception cref="KlTreeException">The kind has no single energy to move. The caller adds the file.</exception>
    public EnergyOrder? GetEnergyOrder()
    {
        if (!EnergyFirst)
            return null;
        if (Kind.Has('0') == Kind.Has('E') || Kind.Has('N'))
        {
            throw new KlTreeException(
                $"{Setting.EnergyFirst.Name} needs a kind with one of _0 and _E and without _N, but it is {Kind}");
        }

        CheckDimension();
        return new EnergyOrder(Kind.BlockCount, Kind.Base == "MFCC" && Kind.Has('0') ? Math.Sqrt(2) : 1);
    }

    /// <summary>What to give a model that came from HTK.</summary>
    public string DescribeForKaldi()
    {
        string mean = Kind.Has('Z') ? ", less each utterance's mean" : "";
        string needs = $"The model needs {Dimension} values a frame of {Kind}{mean}";
        if (EnergyFirst)
        {
            string scale = GetEnergyOrder()!.HtkScale == 1 ? "" : " and divided by the square root of 2";
            return $"{needs}, but with {Energy} first{InEachBlock}{scale}.";
        }

        if (Kind == ParameterKind.User)
            return $"{needs}: the features that it was trained on, as kltree htk-to-kaldi feats gives them.";

        string order = Energy is null ? "" : $", with {Energy} last{InEachBlock}";
        return $"{needs}{order}. Make them with HCopy and this TARGETKIND, and convert them with kltree htk-to-kaldi "
            + "feats; Kaldi's own feature programs give other values.";
    }

    /// <summary>What to give a model that came from Kaldi.</summary>
    public string DescribeForHtk()
    {
        string needs = $"The models need {Dimension} values a frame of {Kind}: the features that Kaldi's model was "
            + "trained on, after any CMVN, deltas and transforms";
        if (EnergyFirst)
            return $"{needs}, but computed with --htk-compat=true, which puts {Energy} last{InEachBlock}.";

        return $"{needs}, in the same order, as kltree kaldi-to-htk feats writes them." + (Energy is null
            ? ""
            : $" HCopy puts {Energy} last; if Kaldi's features have it first, {Setting.EnergyFirst.Name} moves it.");
    }
}
