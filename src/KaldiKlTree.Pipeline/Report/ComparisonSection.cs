using KaldiKlTree.Core.Analysis;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>Where two trees agree and differ: in all, and phone by phone with the least alike first.</summary>
internal sealed class ComparisonSection(ComparedTree compared, TreeScores? scores, PhoneLabels labels)
{
    public Html Render()
    {
        TreeComparison comparison = compared.Comparison;
        if (comparison.On(labels.Families.SelectMany(family => family)) is not { } overall)
            return Html.Empty;

        IEnumerable<Html> rows =
            from family in labels.Families
            let agreement = comparison.On(family)
            where agreement is not null
            orderby agreement.Overlap
            select Row(family.Key, agreement);
        return Layout.Section(
            "comparison",
            $"Compared with {PhoneLabels.Legible(compared.Name)}",
            $"""
            Over {comparison.Basis}. Overlap is what a context's two leaves have in common, as a share of both
            together; it is 100% only where the trees tie alike.
            """,
            $"""
            {Layout.Cards(Figures(overall))}
            <div class="scroll"><table>
            <thead><tr><th>Phone<th colspan="2">Overlap<th class="number">Leaves here<th class="number">There
            <th class="number">Same<th>Tied only here<th>Tied only there</thead>
            <tbody>{rows}</tbody>
            </table></div>
            """);
    }

    private IEnumerable<(string, string)> Figures(Agreement overall)
    {
        yield return ("Overlap", $"{100 * overall.Overlap:0.0}%");
        yield return ("Leaves there", $"{compared.Comparison.Other.PdfCount:N0}");
        yield return ("Same in both", $"{overall.SamePdfs:N0}");
        if (scores is not null && compared.Cost is { } cost)
            yield return ("Gain here less gain there", $"{(cost - scores.Cost) / scores.Frames:+0.0000;−0.0000;0}");
    }

    private Html Row(string phone, Agreement agreement) => $"""
        <tr><td class="name">{phone}<td class="number">{100 * agreement.Overlap:0}%<td>{Layout.Bar(agreement.Overlap)}
        <td class="number">{agreement.Pdfs}<td class="number">{agreement.OtherPdfs}
        <td class="number">{agreement.SamePdfs}<td>{Pair(agreement.TiedInFirst)}<td>{Pair(agreement.TiedInOther)}</tr>
        """;

    private Html Pair(Disagreement? pair) =>
        pair is null ? Html.Empty : Html.Of($"{Link(pair.One)}<br>{Link(pair.Another)}");

    private Html Link(int[] context) =>
        $"""<a class="context" href="#lookup">{labels.Window(context)}</a> <small>state {context[0]}</small>""";
}
