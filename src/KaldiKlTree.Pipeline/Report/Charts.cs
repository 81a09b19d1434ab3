using KaldiKlTree.Core.Analysis;
using KaldiKlTree.Core.Network;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>The report's charts, as inline SVG. The colours suit a light page and a dark one.</summary>
internal static class Charts
{
    private const int HalfWidth = 540;
    private const int FullWidth = 1136;
    private const int Height = 270;
    private const int MaxPoints = 500;
    private const int MinBarWidth = 16;
    private const int MaxLabelLength = 12;

    private static readonly OxyColor Main = OxyColor.Parse("#3b74e0");
    private static readonly OxyColor Accent = OxyColor.Parse("#e8833a");
    private static readonly OxyColor Rule = OxyColor.Parse("#8a94a6");
    private static readonly OxyColor Grid = OxyColor.FromAColor(48, Rule);

    public static Html Gain(IReadOnlyList<CurvePoint> training, IReadOnlyList<CurvePoint>? heldOut, int? chosen)
    {
        PlotModel chart = Chart(Styled(new LinearAxis { StringFormat = "N0", MinimumMajorStep = 1 }, "leaves"), "nats");
        chart.Series.Add(Line(training, Main));
        if (heldOut is not null)
            chart.Series.Add(Line(heldOut, Accent));
        if (chosen is { } leaves)
            chart.Annotations.Add(new LineAnnotation { Type = LineAnnotationType.Vertical, X = leaves, Color = Rule });
        return Draw(chart, "gain", "Gain for each frame against the number of leaves", HalfWidth);
    }

    public static Html Loss(TrainingCurve curve)
    {
        static LineSeries LineOf(LossPoint[] points, OxyColor color)
        {
            var line = new LineSeries { Color = color, StrokeThickness = 2.5 };
            line.Points.AddRange(points.Select(point => new DataPoint(point.Epoch, point.Loss)));
            return line;
        }

        PlotModel chart = Chart(Styled(new LinearAxis { Minimum = 0 }, "epochs"), "nats");
        chart.Series.Add(LineOf(curve.Training, Main));
        chart.Series.Add(LineOf(curve.HeldOut, Accent));
        return Draw(chart, "training", "The network's loss against the epochs of training", FullWidth, Height - 30);
    }

    /// <param name="frames">The frames of each leaf that has any.</param>
    public static Html Histogram(IEnumerable<double> frames)
    {
        const double BinsInDecade = 8;
        var bars = new RectangleBarSeries { FillColor = Main, StrokeThickness = 0 };
        foreach ((double bin, int count) in frames.CountBy(n => Math.Floor(Math.Log10(n) * BinsInDecade)))
            bars.Items.Add(new RectangleBarItem(Edge(bin + 0.05), 0, Edge(bin + 0.95), count));

        PlotModel chart = Chart(Styled(new LogarithmicAxis { StringFormat = "#,0.###" }, "frames"), "leaves", bars);
        return Draw(chart, "histogram", "Histogram of the frames in a leaf", HalfWidth);

        static double Edge(double bin) => Math.Pow(10, bin / BinsInDecade);
    }

    public static Html LeavesOfPhones(IReadOnlyList<(string Phone, int Leaves)> phones)
    {
        CategoryAxis names = Styled(new CategoryAxis { IsTickCentered = true, TickStyle = TickStyle.None }, null);
        var bars = new RectangleBarSeries { FillColor = Main, StrokeThickness = 0 };
        foreach ((int place, (string phone, int leaves)) in phones.Index())
        {
            names.Labels.Add(string.Concat(phone.EnumerateRunes().Take(MaxLabelLength)));
            bars.Items.Add(new RectangleBarItem(place - 0.38, 0, place + 0.38, leaves));
        }

        int width = Math.Max(FullWidth, MinBarWidth * phones.Count);
        names.Angle = 8 * names.Labels.Max(label => label.Length) * phones.Count > width ? -60 : 0;
        return Draw(Chart(names, "leaves", bars), "phones", "Leaves for each phone", width, Height - 50);
    }

    private static LineSeries Line(IReadOnlyList<CurvePoint> points, OxyColor color)
    {
        var line = new LineSeries { Color = color, StrokeThickness = 2.5 };
        int stride = 1 + (points.Count / MaxPoints);
        line.Points.AddRange(points
            .Where((_, i) => i % stride == 0 || i == points.Count - 1)
            .Select(point => new DataPoint(point.Leaves, point.Gain)));
        return line;
    }

    private static PlotModel Chart(Axis xAxis, string unit, RectangleBarSeries? counts = null)
    {
        LinearAxis yAxis = Styled(new LinearAxis { MajorGridlineStyle = LineStyle.Solid, MaximumPadding = 0.06 }, unit);
        yAxis.Position = AxisPosition.Left;
        yAxis.AxislineStyle = LineStyle.None;
        yAxis.TickStyle = TickStyle.None;
        yAxis.MinimumPadding = 0;
        yAxis.IntervalLength = 36;
        yAxis.AxisTitleDistance = 16;
        var chart = new PlotModel { PlotAreaBorderThickness = new(0), Padding = new(4, 8, 18, 4) };
        chart.Axes.Add(xAxis);
        chart.Axes.Add(yAxis);
        if (counts is not null)
        {
            yAxis.MinimumMajorStep = 1;
            chart.Series.Add(counts);
        }

        return chart;
    }

    private static T Styled<T>(T axis, string? title)
        where T : Axis
    {
        axis.Position = AxisPosition.Bottom;
        axis.Title = title;
        axis.AxisTitleDistance = 6;
        axis.AxislineStyle = LineStyle.Solid;
        axis.AxislineColor = Rule;
        axis.TicklineColor = Rule;
        axis.MajorGridlineColor = Grid;
        axis.MajorTickSize = 4;
        axis.MinorTickSize = 0;
        return axis;
    }

    private static Html Draw(PlotModel chart, string id, string description, int width, int height = Height)
    {
        // Each drawing numbers its clip paths from the start, but ids must be unique in the page.
        string svg = new SvgExporter { Width = width, Height = height, IsDocument = false }.ExportToString(chart)
            .Replace("<clipPath id=\"", $"<clipPath id=\"{id}-")
            .Replace(" clip-path=\"url(#", $" clip-path=\"url(#{id}-");
        return $"""
            <div class="chart"><svg id="{id}-chart" role="img" aria-label="{description}"
             viewBox="0 0 {width:0} {height:0}" style="min-width: {width * 0.75:0}px">
            {Html.Trusted(svg[svg.IndexOf("<svg", StringComparison.Ordinal)..])}
            </svg></div>
            """;
    }
}
