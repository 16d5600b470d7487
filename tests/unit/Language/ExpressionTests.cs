namespace SmcPS.Tests;

public class ExpressionTests
{
    private static readonly CheckedModel Model =
        ModelChecker.Check("const d = 2; param a = 10; input u[2]; initial { x = 0; v[1] = 0; v[2] = 0 } observe { y ~ normal(x - prev(x), 1) }");

    [Theory]
    [InlineData("1 + 2 * 3 - 8 / 4 / 2", 6)]
    [InlineData("10 - x - 2", 5)]
    [InlineData("-x^2", -9)]
    [InlineData("2^x^2", 512)]
    [InlineData("2^-1", 0.5)]
    [InlineData("2^-x * 8", 1)]
    [InlineData("-7 % x", 2)]
    [InlineData(".5 + 1.5 + 2. + 1e-3 + 1E+2", 104.001)]
    [InlineData("x > 2 || x < 0 && 0", 1)]
    [InlineData("!(x == 3) + (x != 3)", 0)]
    [InlineData("0 < x < 2", 0)]
    [InlineData("2 < x <= 3", 1)]
    [InlineData("5 > x > 2", 1)]
    [InlineData("x < 1 ? 10 : x < 2 ? 20 : x < 4 ? 30 : 40", 30)]
    [InlineData("x ? x > 5 ? 1 : 2 : 3", 2)]
    [InlineData("d > 2 ? v[3] : v[d]", 5)]
    [InlineData("d > 2 && v[3] > 0", 0)]
    [InlineData("d == 2 || v[3] > 0", 1)]
    [InlineData("a * v[1] + prev(x)", 46)]
    [InlineData("\u2212x \u00D7\u00A02 \u2264 \u20136", 1)]
    [InlineData("1 +\n 2 * (x\n - 1) # a comment\n", 5)]
    [InlineData("min(x, 7, 1, 2) + max(x, 7, 1)", 8)]
    [InlineData("clamp(x, 0, 1) + clamp(x, 4, 9) + clamp(x, 0, 9)", 8)]
    [InlineData("trunc(-x / 2) + 10 * trunc(x / 2)", 9)]
    [InlineData("round(2.5) + ceil(0.1) + ceiling(0.1) + floor(-0.1) + sign(-x)", 2)]
    [InlineData("floor(log10(1000)) + floor(log2(2^29))", 32)]
    [InlineData("hypot(x * 1e200, -4e200) / 1e200 + hypot(0, 0)", 5)]
    [InlineData("logit(logistic(x))", 3)]
    [InlineData("logistic(-1000) + logistic(1000) + softplus(1000)", 1001)]
    [InlineData("asinh(sinh(-x)) + acosh(cosh(x)) + atanh(tanh(0.5)) + asinh(0)", 0.5)]
    [InlineData("asinh(1e-20) * 1e20", 1)]
    [InlineData("exp(lchoose(5, 2)) + 1 / exp(lbeta(2, x))", 22)]
    [InlineData("atan2(1, -1) / pi + normal_cdf(0) + pow(x, 2) + (x < inf) + is_nan(0 / 0)", 12.25)]
    public void ExpressionsHaveTheirUsualValues(string text, double expected) =>
        Assert.Equal(expected, Checked.Values(Model, [ModelChecker.CheckExpression(Model, text)], 3, 4, 5, 6)[0], 1e-12);

    [Fact]
    public void AnExpressionReadsTheClockAndTheInputs() =>
        Assert.Equal(Node.StepNumber + Node.Time * Node.Dt + Node.Cell(1), ModelChecker.CheckExpression(Model, "t + time * dt + u[2]"));

    [Fact]
    public void AnExpressionHasNoPlaceInTheModelsText() => Assert.Null(ModelChecker.CheckExpression(Model, "log(x)").Origin);

    [Theory]
    [InlineData("", "found the end of the text")]
    [InlineData("X + 1", "Expression 'X + 1', line 1, column 1: unknown name 'X'. Did you mean 'x'?")]
    [InlineData("y", "observed column")]
    [InlineData("prev(v[1])", "prev(v[1]) is not kept")]
    [InlineData("x; x", "expected the end of the expression")]
    [InlineData("0 < x > 1", "ambiguous")]
    [InlineData("x > 0 == a > 0", "ambiguous")]
    [InlineData("x ** 2", "x^2")]
    [InlineData("2x", "'*'")]
    [InlineData("x\u00B2", "x^2")]
    [InlineData("x > 0 & x < 1", "&&")]
    [InlineData("1e999", "too large")]
    [InlineData("sqr(x)", "Did you mean 'sqrt'?")]
    [InlineData("min(x)", "at least 2 arguments, but has 1")]
    [InlineData("normal(0, 1)", "is a distribution")]
    [InlineData("v(1)", "v[i]")]
    public void BadExpressionsAreExplained(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<SmcModelException>(() => ModelChecker.CheckExpression(Model, text)).Message);
}
