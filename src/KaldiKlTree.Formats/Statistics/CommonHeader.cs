using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>What files of statistics hold between them. It refuses one that cannot be added to those before.</summary>
internal sealed class CommonHeader
{
    /// <summary>Text keeps seven digits of the variance floor.</summary>
    private const double FloorTolerance = 1e-6;

    private StatisticsHeader? _header;
    private string _name = "";
    private (int Width, string Name)? _window;
    private (int Position, string Name)? _centre;

    public StatisticsHeader Value => _header ?? throw new InvalidOperationException("No file has been included.");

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
                Require(name, _name, $"--var-floor={layout.VarianceFloor:G7}", $"--var-floor={known.VarianceFloor:G7}");
        }

        if (header.CentralPosition is int centre)
            IncludeWindow(header.ContextWidth, centre, name);
        if (_header is null || layout.Dimension > _header.Layout.Dimension)
            (_header, _name) = (header, name);
    }

    /// <summary>Includes what a file, or its contexts, showed of the window.</summary>
    public void IncludeWindow(int? width, int? centralPosition, string name)
    {
        if (width is int found && (_window ??= (found, name)) is var window)
            Require(name, window.Name, $"--context-width={found}", $"--context-width={window.Width}");
        if (centralPosition is int position && (_centre ??= (position, name)) is var centre)
            Require(name, centre.Name, $"--central-position={position}", $"--central-position={centre.Position}");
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

    private static string Describe(StatisticsLayout layout) => layout.Kind switch
    {
        StatisticsKind.Gaussian => "Gaussian statistics",
        StatisticsKind.Codebook => $"a codebook's statistics with --top={layout.Top}",
        _ => (layout.IsSparse ? "statistics of sparse posteriors" : "posterior statistics") + layout.Moments switch
        {
            Moments.First => " without the sums of posteriors",
            Moments.Second => " without the sums of logarithms",
            _ => "",
        },
    };
}
