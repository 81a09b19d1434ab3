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
    public void A_node_reaches_just_the_questions_that_name_its_values_and_each_with_all_of_them()
    {
        const int Values = 70;
        var random = new Random(1);
        int[] DrawSet() => [.. Enumerable.Range(0, random.Next(9)).Select(_ => random.Next(Values)).Distinct().Order()];
        int[][] sets = [.. Enumerable.Range(0, 500).Select(_ => DrawSet())];
        var plan = new QuestionPlan(new(0, sets), Values);
        var queue = new StepQueue(plan);

        for (int node = 0; node < 20; node++)
        {
            int[] present = DrawSet();
            List<int[]> valuesOfPart = [.. present.Select(value => new[] { value })];
            Dictionary<int, int[]> reached = [];
            foreach ((int part, int value) in present.Index())
                queue.Offer(value, part);
            while (queue.TryTake(out int step, out ReadOnlySpan<int> parts))
            {
                valuesOfPart.Add([.. parts.ToArray().SelectMany(part => valuesOfPart[part]).Order()]);
                reached.Add(plan.Steps[step].Question, valuesOfPart[^1]);
                queue.Offer(plan.Values + step, valuesOfPart.Count - 1);
            }

            Dictionary<int, int[]> expected = sets.Index()
                .Where(set => set.Item.Intersect(present).Any())
                .ToDictionary(set => set.Index, set => set.Item.Intersect(present).ToArray());
            Assert.That(reached, Is.EqualTo(expected));
        }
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
