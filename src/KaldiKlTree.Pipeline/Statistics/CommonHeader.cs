using System.Diagnostics;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Pipeline.Statistics;

/// <summary>
/// The combined header of several statistics files. It rejects a file that cannot be added to the earlier ones.
/// </summary>
internal sealed class CommonHeader
{
    /// <summary>Text keeps seven digits of the variance floor.</summary>
    private const double FloorTolerance = 1e-6;

    private StatisticsHeader? _header;
    private string _name = "";
    private (int Width, string Name)? _window;
    private (double Value, string Name)? _codebook;
    private (int Position, string Name)? _centre;

    public StatisticsHeader Value => _header is null
        ? throw new InvalidOperationException("No file has been included.")
        : _header with { Layout = _header.Layout with { CodebookSignature = _codebook?.Value } };

    /// <summary>Includes a file by its header.</summary>
    public void Include(StatisticsHeader header, string name)
    {
        if (_header is not null)
            Require(name, _name, Describe(header.Layout), Describe(_header.Layout));

        // A job with no usable utterance knows no dimension, and sparse posteriors have as many classes as were seen.
        StatisticsLayout layout = header.Layout;
        if (_header is { Layout: { Dimension: > 0 } known } && layout.Dimension > 0)
        {
            if (layout is not { IsSparse: true, Kind: StatisticsKind.Posterior })
                Require(name, _name, $"dimension {layout.Dimension}", $"dimension {known.Dimension}");
            if (Math.Abs(layout.VarianceFloor - known.VarianceFloor) > FloorTolerance * Math.Abs(known.VarianceFloor))
                Require(name, _name, FloorOf(layout), FloorOf(known));
        }

        if (layout.CodebookSignature is double signature)
            IncludeCodebook(signature, name);
        if (header.CentralPosition is int centre)
            IncludeWindow(header.ContextWidth, centre, name);
        if (_header is null || layout.Dimension > _header.Layout.Dimension)
        {
            _header = header;
            _name = name;
        }
    }

    /// <summary>Includes what a file, or its contexts, showed of the window.</summary>
    public void IncludeWindow(int? width, int? centralPosition, string name)
    {
        if (width is int found)
        {
            (int firstWidth, string firstName) = _window ??= (found, name);
            Require(name, firstName, Setting.ContextWidth.Is(found), Setting.ContextWidth.Is(firstWidth));
        }

        if (centralPosition is int position)
        {
            (int firstPosition, string firstName) = _centre ??= (position, name);
            Require(name, firstName, Setting.CentralPosition.Is(position), Setting.CentralPosition.Is(firstPosition));
        }
    }

    private void IncludeCodebook(double signature, string name)
    {
        (double first, string firstName) = _codebook ??= (signature, name);
        if (!Codebook.MayBeSame(signature, first))
        {
            throw new KlTreeException(
                $"{name} has the weights of another codebook than {firstName}; accumulate all jobs with one "
                + Setting.Codebook.Name);
        }
    }

    private static void Require(string name, string otherName, string found, string expected)
    {
        if (found != expected)
        {
            throw new KlTreeException(
                $"{name} has {found}, but {otherName} has {expected}; statistics can be added only if they were " +
                "accumulated from one kind of input with the same options");
        }
    }

    private static string FloorOf(StatisticsLayout layout) => Setting.VarianceFloor.Is($"{layout.VarianceFloor:G7}");

    private static string Describe(StatisticsLayout layout) => layout.Kind switch
    {
        StatisticsKind.Gaussian => "Gaussian statistics",
        StatisticsKind.FullGaussian => $"statistics with {Setting.FullCovariance.Name}",
        StatisticsKind.Codebook => $"a codebook's statistics with {Setting.Top.Is(layout.Top)}",
        StatisticsKind.Posterior =>
            (layout.IsSparse ? "statistics of sparse posteriors" : "posterior statistics") + Lacking(layout.Moments),
        _ => throw new UnreachableException(),
    };

    private static string Lacking(Moments held) =>
        !held.HasFlag(Moments.Second) ? " without the sums of posteriors"
        : !held.HasFlag(Moments.First) ? " without the sums of logarithms"
        : "";
}
