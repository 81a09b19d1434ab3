using KaldiKlTree.Core.Htk;

namespace KaldiKlTree.Formats.Htk;

/// <summary>Writes what HHEd reads: questions, trees, and the script that ties states.</summary>
internal static class HtkScriptWriter
{
    public static void WriteQuestions(TextWriter output, IEnumerable<HtkQuestion> questions)
    {
        foreach ((string name, IReadOnlyList<string> patterns) in questions)
            output.Write($"QS {HtkString.Quoted(name, '\'')} {{ {List(patterns)} }}\n");
    }

    /// <summary>The mirror of <see cref="TreesFileReader"/>.</summary>
    public static void WriteTrees(TextWriter output, HtkForest forest)
    {
        WriteQuestions(output, forest.Questions);
        foreach (HtkTree tree in forest.Trees)
        {
            output.Write($"\n{HtkString.Spell($"{tree.Phone}[{tree.State}]")}\n");
            if (tree.Splits.Count == 0)
            {
                output.Write($"   {Spell(tree.Top)}\n");
                continue;
            }

            output.Write("{\n");
            foreach ((int node, (HtkQuestion question, HtkBranch no, HtkBranch yes)) in tree.Splits.Index())
            {
                output.Write(
                    $" {-node,4} {HtkString.Quoted(question.Name, '\''),-12} {Spell(no),10} {Spell(yes),10}\n");
            }

            output.Write("}\n");
        }
    }

    /// <summary>
    /// The script that clones monophones into the physical models, ties their states and loads the trees.
    /// </summary>
    public static void WriteTying(
        TextWriter output, IReadOnlyList<PhysicalModel> models, string modelsFile, string treesFile)
    {
        // Clones share the states that are macros, as sil and sp often do, and would stay tied through them.
        int lastState = models.Max(model => model.Macros.Length) + ModelName.FirstState - 1;
        output.Write($"CL {HtkString.Quoted(modelsFile)}\n");
        output.Write($"UT {{ *.state[{ModelName.FirstState}-{lastState}] }}\n");
        foreach ((int index, var names) in models.GroupBy(model => model.Phone, model => model.Name).Index())
        {
            // Macros are named by number, since HHEd warns about long names and the user's models may already use
            // T_phone.
            if (names.Skip(1).Any())
                output.Write($"TI \"TR_{index + 1}\" {{ ({List(names)}).transP }}\n");
        }

        var users =
            from model in models
            from state in model.Macros.Index()
            group (model.Name, Number: state.Index + ModelName.FirstState) by state.Item into macro
            orderby macro.Key
            select macro;
        foreach (var macro in users)
        {
            IEnumerable<string> items = macro.GroupBy(user => user.Number, user => user.Name)
                .Select(names => $"({List(names)}).state[{names.Key}]");
            output.Write($"TI {HtkString.Quoted(macro.Key)} {{ {string.Join(',', items)} }}\n");
        }

        output.Write($"LT {HtkString.Quoted(treesFile)}\n");
    }

    private static string List(IEnumerable<string> names) =>
        string.Join(',', names.Select(name => HtkString.Quoted(name)));

    private static string Spell(HtkBranch branch) =>
        branch.Macro is { } macro ? HtkString.Quoted(macro) : $"{-branch.Split}";
}
