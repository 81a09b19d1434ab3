namespace KaldiKlTree.Pipeline.Report;

/// <summary>The pieces that the sections of the report are built of.</summary>
internal static class Layout
{
    public static Html Section(string id, string title, Html caption, Html body) =>
        $"""<section id="{id}"><h2>{title}</h2><p class="caption">{caption}</p>{body}</section>""";

    public static Html Cards(IEnumerable<(string Name, string Value)> figures) =>
        $"""<dl class="cards">{figures.Select(Definition)}</dl>""";

    public static Html Definition((string Name, string Value) entry) =>
        $"<div><dt>{PhoneLabels.Legible(entry.Name)}</dt><dd>{PhoneLabels.Legible(entry.Value)}</dd></div>";

    /// <param name="share">The bar's length, up to 1. A negative share has no length.</param>
    public static Html Bar(double share) =>
        $"""<span class="bar"><i style="width: {100 * Math.Max(0, share):0.#}%"></i></span>""";
}
