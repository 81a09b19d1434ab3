using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>
/// Markup. It is made from an interpolated string, whose literal parts are markup and whose holes are escaped unless
/// they are markup themselves, so that a name cannot turn into a tag by oversight.
/// </summary>
[InterpolatedStringHandler]
internal readonly struct Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder _markup = new(literalLength + formattedCount);

    public static Html Empty => Trusted("");

    /// <summary>Gives an interpolated string this type where the compiler would take it for a string.</summary>
    public static Html Of(Html markup) => markup;

    /// <summary>
    /// Treats text as markup without escaping it. Use it only for our own assets and for the output of another encoder.
    /// </summary>
    public static Html Trusted(string markup)
    {
        var html = new Html(markup.Length, 0);
        html.AppendLiteral(markup);
        return html;
    }

    public void AppendLiteral(string markup) => _markup.Append(markup);

    public void AppendFormatted(Html markup) => _markup.Append(markup._markup);

    public void AppendFormatted(IEnumerable<Html> parts)
    {
        foreach (Html part in parts)
            _markup.Append(part._markup).Append('\n');
    }

    public void AppendFormatted(string text) => _markup.Append(WebUtility.HtmlEncode(text));

    public void AppendFormatted(double number, string format = "N0") =>
        _markup.Append(number.ToString(format, CultureInfo.InvariantCulture));

    public override string ToString() => _markup.ToString();
}
