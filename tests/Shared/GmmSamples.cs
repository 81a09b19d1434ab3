namespace KaldiKlTree.Testing;

/// <summary>
/// A tiny Kaldi GMM system over the phones sil and a, with one state each and features of two values. The pdf of a is 1
/// after sil and otherwise 2. The numbers are exact in binary, so the means and variances can be read off.
/// </summary>
internal static class GmmSamples
{
    public const string Phones = "<eps> 0\nsil 1\na 2\n";

    public const string Tree = "ContextDependency 3 1 ToPdf TE 1 3 ( NULL CE 0 SE 0 [ 1 ] { CE 1 CE 2 } ) "
        + "EndContextDependency\n";

    /// <summary>
    /// The self-loops have the probabilities 0.5, 0.75 and 0.25. Pdf 0 is N((1, −2), (2, 4)); pdf 1 is 0.25 N((4, 0),
    /// (1, 0.5)) + 0.75 N((0, 2), (1, 1)); pdf 2 is N((−3, 8), (0.25, 16)).
    /// </summary>
    public const string Model = """
        <TransitionModel> <Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones>
        <State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
        </TopologyEntry> </Topology>
        <Triples> 3  1 0 0  2 0 1  2 0 2 </Triples>
        <LogProbs> [ 0 -0.69314718 -0.69314718 -0.28768207 -1.38629436 -1.38629436 -0.28768207 ] </LogProbs>
        </TransitionModel>
        <DIMENSION> 2 <NUMPDFS> 3
        <DiagGMM> <WEIGHTS> [ 1 ] <MEANS_INVVARS> [ 0.5 -0.5 ] <INV_VARS> [ 0.5 0.25 ] </DiagGMM>
        <DiagGMM> <WEIGHTS> [ 0.25 0.75 ] <MEANS_INVVARS> [ 4 0
        0 2 ] <INV_VARS> [ 1 2
        1 1 ] </DiagGMM>
        <DiagGMM> <WEIGHTS> [ 1 ] <MEANS_INVVARS> [ -12 0.5 ] <INV_VARS> [ 4 0.0625 ] </DiagGMM>

        """;

    /// <summary>The density of a Gaussian with a diagonal covariance.</summary>
    public static double Density(double[] frame, double[] mean, double[] variance) => frame
        .Zip(mean, (x, m) => x - m)
        .Zip(variance, (offset, v) => Math.Exp(-offset * offset / (2 * v)) / Math.Sqrt(2 * Math.PI * v))
        .Aggregate((product, factor) => product * factor);
}
