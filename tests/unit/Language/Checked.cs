namespace SmcPS.Tests;

/// <summary>Shorthands for the tests of the language.</summary>
internal static class Checked
{
    public static string[] ExampleFiles { get; } =
        [.. Directory.GetFiles(Repository.File("examples/models"), "*.smc").Order(StringComparer.Ordinal)];

    public static string Example(string name) => File.ReadAllText(Repository.File($"examples/models/{name}.smc"));

    /// <summary>The values at a state, with each draw at its first argument.</summary>
    public static double[] Values(CheckedModel model, IReadOnlyList<Node> roots, params double[] state)
    {
        Node[] results = Graph.Rewrite(roots, (node, rebuilt) => node.Op switch
        {
            Op.State => state[node.Index],
            Op.Parameter => model.Parameters[node.Index].Default,
            Op.Draw => rebuilt[0],
            _ => rebuilt,
        });
        Assert.All(results, result => Assert.True(result.IsConstant));
        return Array.ConvertAll(results, result => result.Value);
    }
}
