using KaldiKlTree.Core.Analysis;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>Writes <c>report.html</c>, a single self-contained file that needs no network access.</summary>
internal sealed class ReportPage
{
    private const int QuestionsShown = 12;

    private readonly ReportInput _input;
    private readonly TreeOutline _outline;
    private readonly TreeScores? _scores;
    private readonly PhoneLabels _labels;

    private ReportPage(ReportInput input)
    {
        _input = input;
        _outline = new TreeOutline(input.Tree, input.Topology.Phones, input.Roots);
        _scores = input.Statistics is { } statistics && new TreeScores(_outline, statistics) is { Frames: > 0 } scores
            ? scores
            : null;
        _labels = new PhoneLabels(input.Phones, input.Topology, input.Tree.Window);
    }

    public static void Write(TextWriter output, ReportInput input) => output.Write(new ReportPage(input).Render());

    private static Html Asset(string name) => Html.Trusted(EmbeddedText.Read(typeof(ReportPage), name));

    private Html Render() => $"""
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy"
         content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
        <title>{PhoneLabels.Legible(_input.Title)} · tied states</title>
        <style>{Asset("report.css")}</style>
        <header><p class="kicker">Tied states</p><h1>{PhoneLabels.Legible(_input.Title)}</h1></header>
        <main>
        {Layout.Cards(Figures())}
        {Warnings()}
        {(_scores is null ? Html.Empty : Html.Of($"""<div class="pair">{Gain(_scores)}{Histogram(_scores)}</div>"""))}
        {LeavesOfPhones()}{Training()}
        {Asset("explorer.html")}
        {Questions()}
        {(_input.Compared is { } compared ? new ComparisonSection(compared, _scores, _labels).Render() : Html.Empty)}
        <section id="settings"><h2>Settings</h2><dl>{_input.Settings.Select(Layout.Definition)}</dl></section>
        </main>
        <footer>Written by kltree {Build.Version}</footer>
        <script id="data" type="application/json">{TreeData.Of(_input, _outline, _scores, _labels)}</script>
        <script type="module">{Asset("model.js")}{Asset("contexts.js")}{Asset("explorer.js")}</script>
        </html>

        """;

    private IEnumerable<(string, string)> Figures()
    {
        yield return ("Leaves", $"{_input.Tree.PdfCount:N0}");
        yield return ("Roots", $"{_outline.Roots.Count:N0}");
        if (_scores is null)
            yield break;
        yield return ("Gain per frame", $"{_scores.Gain / _scores.Frames:0.0000}");
        yield return ("Frames", $"{_scores.Frames:N0}");
        yield return ("Seen contexts", $"{_scores.Contexts:N0}");
    }

    private Html Warnings()
    {
        IEnumerable<Html> items =
            _input.Warnings.Select(warning => Html.Of($"<li>{PhoneLabels.Legible(warning)}</li>"));
        return items.Any() ? Html.Of($"""<ul id="warnings" aria-label="Warnings">{items}</ul>""") : Html.Empty;
    }

    private Html Gain(TreeScores scores)
    {
        Html heldOut = _input.HeldOut is null ? Html.Empty : Html.Of($"""<span class="key held-out">held out</span>""");
        Html chosen = _input.ChosenLeaves is { } leaves
            ? Html.Of($"""<span class="key chosen">chosen: {leaves} leaves</span>""")
            : Html.Empty;
        IEnumerable<CurvePoint> training = _input is { Growth: { } growth, Statistics.Criterion.HasCost: true }
            ? CurvePoint.Of(growth, scores.Frames)
            : scores.Growth();
        Html chart = Charts.Gain(
            [.. training], _input.HeldOut is { } curve ? [.. CurvePoint.Of(curve)] : null, _input.ChosenLeaves);
        return Layout.Section(
            "gain",
            "Gain per frame",
            $"""Before merging. <span class="key">training</span> {heldOut} {chosen}""",
            chart);
    }

    private static Html Histogram(TreeScores scores)
    {
        double[] filled = [.. scores.PdfFrames.Where(frames => frames > 0).Order()];
        int empty = scores.PdfFrames.Length - filled.Length;
        string without = empty == 0 ? "" : $" Without data: {empty:N0}.";
        return Layout.Section(
            "histogram",
            "Frames in a leaf",
            $"Least {filled[0]}, median {filled[filled.Length / 2]}, most {filled[^1]}.{without}",
            Charts.Histogram(filled));
    }

    private Html LeavesOfPhones()
    {
        (string, int)[] phones = [.. _labels.Families
            .Select(family => (family.Key, family.SelectMany(_outline.PdfsOf).Distinct().Count()))];
        string caption = phones.Length < _input.Topology.Phones.Length
            ? "Phones that differ only in word position count as one."
            : "The pdfs that each phone can have.";
        return Layout.Section("phones", "Leaves for each phone", $"{caption}", Charts.LeavesOfPhones(phones));
    }

    private Html Training()
    {
        if (_input.Training is not { } curve)
            return Html.Empty;

        return Layout.Section(
            "training",
            "The auxiliary network",
            $"""
            It finds the monophone state of {100 * curve.Accuracy:0.0}% of the held-out frames. Its loss there is
            {curve.FinalLoss:0.000}, where guessing gives {curve.PriorLoss:0.000}.
            <span class="key">training</span> <span class="key held-out">held out</span>
            """,
            Charts.Loss(curve));
    }

    private Html Questions()
    {
        var questions = _outline.Roots.SelectMany(root => _outline.Subtree(root.Node))
            .Where(node => _outline[node] is SplitNode)
            .GroupBy(node => new Question(((SplitNode)_outline[node]).Key, ((SplitNode)_outline[node]).YesValues))
            .Select(nodes => (
                Question: nodes.Key, Splits: nodes.Count(), Gain: nodes.Sum(n => _scores?.GainAt(n) ?? 1)))
            .OrderByDescending(question => question.Gain)
            .ToArray();
        double total = questions.Sum(question => question.Gain);
        if (total == 0)
            return Html.Empty;

        IEnumerable<Html> rows = questions.Take(QuestionsShown).Select(question => Html.Of($"""
            <tr><td><span class="tag">{_labels.Key(question.Question.Key)}</span>
            <td class="name">{_labels.Values(question.Question.Key, question.Question.Values)}
            <td class="number">{question.Splits}<td class="number">{100 * question.Gain / total:0.0}%
            <td>{Layout.Bar(question.Gain / questions[0].Gain)}</tr>
            """));
        return Layout.Section(
            "questions",
            "Questions that won the most",
            $"The tree asks {questions.Length} different questions.",
            $"""
            <table>
            <thead><tr><th>Asks of<th>Is it one of<th class="number">Splits
            <th colspan="2">Share of {(_scores is null ? "splits" : "gain")}</thead>
            <tbody>{rows}</tbody>
            </table>
            """);
    }
}
