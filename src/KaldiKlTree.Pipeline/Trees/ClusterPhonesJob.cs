using KaldiKlTree.Core;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Statistics;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>What <c>cluster-phones</c> does: sets of phones that sound alike.</summary>
/// <param name="Statistics">The sums, and their criterion.</param>
/// <param name="CentralPosition">The place of the central phone in a context.</param>
/// <param name="PdfClasses">The states by which phones are compared.</param>
/// <param name="Names">The names of the phones.</param>
internal sealed record ClusterPhonesJob(
    StatisticsSource Statistics, int CentralPosition, int[] PdfClasses, PhoneTable Names)
{
    /// <summary>The number of disjoint classes to make; null for nested sets to ask about.</summary>
    public int? ClassCount { get; init; }

    /// <param name="sets">The phones that stay together.</param>
    /// <param name="setsFile">What messages call them.</param>
    /// <param name="output">The extended name to write the clusters to.</param>
    /// <param name="context">The caller.</param>
    public void Run(IReadOnlyList<int[]> sets, string setsFile, string output, RunContext context)
    {
        (PhoneSums phones, Criterion criterion) = Statistics.SumByPhone(CentralPosition, PdfClasses, Names, context);
        ContextSummary contexts = phones.Contexts;
        contexts.RequireWidth(contexts.ContextWidth, Statistics.Name);
        ErrorContext.At(
            Statistics.Name,
            () => PhoneClusterer.CheckPdfClasses(contexts.CountByPdfClass(), PdfClasses, context.Warn));

        PhoneClusterer clusterer =
            ErrorContext.At(setsFile, () => new PhoneClusterer(phones.Sums, sets, criterion, Names, context.Warn));
        List<int[]> clusters =
            ClassCount is int count ? clusterer.Classes(count) : clusterer.Questions(context.Parallel);
        PhoneSetsFile.Write(output, context.Io, clusters);
        context.Info($"Wrote {clusters.Count} sets of phones, clustered by {criterion.Name}.");
    }
}
