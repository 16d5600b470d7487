namespace SmcPS.Tests;

public class LanguageMutationTests
{
    private const string EveryFeature = """
        const d = 3
        param a ~ gamma(2, 1)
        param b = 0.5 ~ truncated_normal(a, 1, 0, inf)
        input u[d]
        initial { k ~ categorical(1, 2); for i in 1..d { x[i] ~ student_t(4, 0, 1) } }
        step {
          let s = 0
          for i in 1..d { let e[i] ~ normal(0, b); s = s + (i > 1 ? prev(x[i - 1]) : u[i]) }
          for i in 1..d { x[i] = clamp(x[i] + e[i] * dt, -9, 9) }
          k ~ poisson(exp(s)); factor -abs(s)
        }
        observe { y[1] ~ normal(x[1] - prev(x[1]), 1); y[2] ~ laplace(y[1], 0 < k <= 2 || t % 2 ? 1 : 2) }
        propose { e[1] ~ normal(y[1], 1); k ~ negative_binomial(k + 1, 2) }
        lookahead { let gap = y[1] - x[1]; -gap^2 }
        """;

    private static readonly string[] Words =
    [
        "x", "k", "d", "i", "y", "t", "[1]", "[i]", "[d + 1]", "let ", "for i in 1..d { ", " }", "prev(x)", "prev(",
        "factor ", "param ", "const ", "input ", "step { }", "observe", " ~ normal(0, 1)", " ~ beta(k, 0)",
        " = ", " == ", " && ", " || ", " ? 1 : ", " + k", "min(", "at 3: ", "; ",
    ];

    [Fact]
    public void DamagedModelsGiveAModelOrOurOwnError() => Survive([EveryFeature, .. Checked.ExampleFiles.Select(File.ReadAllText)], text =>
    {
        CheckedModel model = ModelChecker.Check(text);
        Assert.Equal([model.States.Count, model.States.Count], [model.Initial.Next.Count, model.Step.Next.Count]);
        Assert.Empty(Graph.Indices(Op.State, model.Initial.Next));
        Assert.Equal(model.Columns.Count(column => !column.IsInput), model.Observations.Count);
        foreach (string state in model.States.Take(3)) Assert.Equal(state, model.States[ModelChecker.CheckExpression(model, state).Index]);
    });

    [Fact]
    public void DamagedConstraintsGiveConstraintsOrOurOwnError()
    {
        CheckedModel model = ModelChecker.Check(EveryFeature);
        string[] seeds =
        [
            "at 900: x[1] == -1.17", "at 1..100: 0 < k < log(60); at 50: k == 2", "at 300: 1.49 ~ normal(x[2], a)",
            "at 50: for i in 1..d { x[i] == 0 }\nat 40..60: x[1] + x[2] < 1 && k != b", "for i in 1..9 { at 10 * i: k >= i }",
        ];
        Survive(seeds, text => Assert.All(
            ConstraintChecker.Check(model, [text], 900), found => Assert.InRange(found.Last, Math.Max(0, found.First), 900)));
    }

    private static void Survive(string[] seeds, Action<string> check)
    {
        Assert.All(seeds, check);
        var random = new Random(1);
        int cases = Mutator.Cases(3000), accepted = 0;
        for (int i = 0; i < cases; i++)
        {
            string text = Mutator.Mutate(seeds[i % seeds.Length], random, Words);
            Exception? error = Record.Exception(() => check(text));
            if (error is not (null or SmcException)) Assert.Fail($"{text}\n{error}");
            if (error is null) accepted++;
        }
        Assert.InRange(accepted, cases / 100, cases - cases / 100);
    }
}
