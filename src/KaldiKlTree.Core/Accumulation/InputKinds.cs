namespace KaldiKlTree.Core.Accumulation;

/// <summary>Tells the forms of a network's output apart by the values of one utterance, frame after frame.</summary>
internal static class InputKinds
{
    /// <summary>Compressed rows sum to anything from 0.85 to 1.2, so only the typical frame is held to this.</summary>
    private const double Slack = 1.3;

    private const int MostFramesJudged = 200;

    /// <summary>Posteriors, log-posteriors, or else logits.</summary>
    /// <exception cref="KlTreeException">
    /// The values look like features. The caller adds the file and the key.
    /// </exception>
    public static InputKind Detect(ReadOnlySpan<float> values, int dimension)
    {
        InputKind kind = Classify(values, dimension);
        if (kind == InputKind.Logits && LookLikeFeatures(values, dimension))
        {
            throw new KlTreeException(
                "expected a network's posteriors, found values that look like acoustic features: they are not " +
                "normalised, and the columns differ widely in scale; give the network's output, or say " +
                "--input=features for a Gaussian tree, or --input=logits if they are logits");
        }

        return kind;
    }

    /// <summary>Refuses values that are plainly not of the stated kind.</summary>
    /// <exception cref="KlTreeException">They are of another. The caller adds the file and the key.</exception>
    public static void Check(InputKind stated, ReadOnlySpan<float> values, int dimension)
    {
        switch (stated, Classify(values, dimension))
        {
            case (InputKind.Posteriors, InputKind.LogPosteriors):
                throw new KlTreeException("expected posteriors, found log-posteriors; say --input=log-posteriors");
            case (InputKind.LogPosteriors or InputKind.Logits, InputKind.Posteriors):
                throw new KlTreeException(
                    $"expected {NameOf(stated)}, found posteriors, which sum to 1; say --input=posteriors");
        }
    }

    /// <summary>The value of <c>--input</c>.</summary>
    public static string NameOf(InputKind kind) => kind switch
    {
        InputKind.Features => "features",
        InputKind.Posteriors => "posteriors",
        InputKind.LogPosteriors => "log-posteriors",
        InputKind.Logits => "logits",
        _ => "sparse-posteriors",
    };

    private static InputKind Classify(ReadOnlySpan<float> values, int dimension)
    {
        int frames = Math.Min(values.Length / dimension, MostFramesJudged), linear = 0, logarithmic = 0;
        for (int frame = 0; frame < frames; frame++)
        {
            double sum = 0, sumOfExponentials = 0, least = 0;
            foreach (float value in values.Slice(frame * dimension, dimension))
            {
                sum += value;
                sumOfExponentials += Math.Exp(value);
                least = Math.Min(least, value);
            }

            linear += IsNearOne(sum) && least >= PosteriorNormalizer.LeastPosterior ? 1 : 0;
            logarithmic += IsNearOne(sumOfExponentials) ? 1 : 0;
        }

        // Logits get the same arithmetic as log-posteriors, with fewer checks, so they are the safe guess.
        return 2 * linear > frames ? InputKind.Posteriors
            : 10 * logarithmic >= 9 * frames ? InputKind.LogPosteriors
            : InputKind.Logits;
    }

    private static bool IsNearOne(double sum) => sum is > 1 / Slack and < Slack;

    /// <summary>
    /// A network's logits vary about equally, while cepstra vary ten times as much as their second deltas.
    /// </summary>
    private static bool LookLikeFeatures(ReadOnlySpan<float> values, int dimension)
    {
        const int LeastFrames = 30;
        const double MostRatioOfQuartiles = 5;

        int frames = values.Length / dimension;
        if (frames < LeastFrames)
            return false;

        double[] deviations = new double[dimension];
        for (int column = 0; column < dimension; column++)
        {
            double sum = 0, sumOfSquares = 0;
            for (int i = column; i < values.Length; i += dimension)
                (sum, sumOfSquares) = (sum + values[i], sumOfSquares + ((double)values[i] * values[i]));
            deviations[column] = Math.Sqrt(Math.Max(0, sumOfSquares - (sum * sum / frames)));
        }

        Array.Sort(deviations);
        return deviations[3 * dimension / 4] > MostRatioOfQuartiles * deviations[dimension / 4];
    }
}
