using KaldiKlTree.Core.Search;

namespace KaldiKlTree.Core.Tests.Search;

public class QuestionPlanTests
{
    [Test]
    public void Each_step_is_its_question_as_a_union_of_disjoint_earlier_terms([Values(6, 70, 300)] int values)
    {
        var random = new Random(values);
        int[] DrawSet() => [.. Enumerable.Range(0, random.Next(9)).Select(_ => random.Next(values)).Distinct().Order()];
        int[][] sets = [.. Enumerable.Range(0, 2000).Select(_ => DrawSet())];

        var plan = new QuestionPlan(new(0, sets), values);

        List<int[]> valuesOf = [.. Enumerable.Range(0, plan.Values).Select(value => new[] { value })];
        foreach (QuestionPlan.Step step in plan.Steps)
            valuesOf.Add([.. step.Terms.SelectMany(term => valuesOf[term]).Order()]);
        Assert.That(valuesOf.Skip(plan.Values), Is.EqualTo(plan.Steps.Select(step => sets[step.Question])));
        Assert.That(
            plan.Steps.Select(step => step.Question).Order(),
            Is.EqualTo(Enumerable.Range(0, sets.Length).Where(question => sets[question].Length > 0)));
    }

    [Test]
    public void Questions_that_nest_take_one_addition_each([Values] bool isChain)
    {
        IEnumerable<int[]> chain = Enumerable.Range(1, 256).Select(size => Enumerable.Range(0, size).ToArray());
        IEnumerable<int[]> halves = Enumerable.Range(0, 9).SelectMany(bit => Enumerable.Range(0, 256).Chunk(1 << bit));

        var plan = new QuestionPlan(new(0, [.. isChain ? chain : halves]), 256);

        Assert.That(plan.Steps.Sum(step => step.Terms.Length - 1), Is.EqualTo(255));
    }
}
