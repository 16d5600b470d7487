namespace SmcPS;

/// <summary>One search for the maximum.</summary>
/// <param name="Path">Each free parameter's value at each iteration; iteration 0 is the start.</param>
/// <param name="PathLogLikelihoods">The log-likelihood at each iteration. For IF2 it is that of the perturbed model.</param>
/// <param name="End">Every parameter's value at the end.</param>
/// <param name="LogLikelihood">The log-likelihood there.</param>
/// <param name="StandardError">Its Monte Carlo error; 0 when it is exact.</param>
internal sealed record SearchTrace(double[][] Path, double[] PathLogLikelihoods, double[] End, double LogLikelihood, double StandardError);

/// <summary>Where one search for the maximum ended.</summary>
/// <param name="Start">The number of the search, from 0.</param>
/// <param name="LogLikelihood">The log-likelihood at its end.</param>
/// <param name="StandardError">The Monte Carlo error of that; 0 when it is exact.</param>
/// <param name="Parameters">The parameters at its end.</param>
public sealed record SearchSummary(int Start, double LogLikelihood, double StandardError, IReadOnlyDictionary<string, double> Parameters);

/// <summary>What a search for the maximum leaves behind.</summary>
internal sealed record OptimizeOutcome : FitOutcome
{
    /// <summary>IF2, Kalman or Direct.</summary>
    public required string Method { get; init; }

    public required SearchTrace[] Searches { get; init; }

    /// <summary>The free parameters' covariance from the curvature; NaN where that cannot tell it.</summary>
    public required double[][] Covariance { get; init; }

    public override SmcResult ToResult(RunRecord run) => new OptimizeResult(run, this);

    public override IEnumerable<double[]> Fingerprinted() => [Point, .. Searches.Select(search => search.End)];
}

/// <summary>
/// The result of <see cref="MaximumLikelihood"/>. An estimate's mean is the value at the maximum, and its standard deviation
/// is the standard error from the likelihood's curvature, which is NaN for IF2.
/// </summary>
public sealed class OptimizeResult : FitResult
{
    internal OptimizeResult(RunRecord run, OptimizeOutcome outcome)
        : base(run, outcome)
    {
    }

    /// <summary>IF2, Kalman, or Direct for a static model.</summary>
    public override string Method => Record.Method;

    /// <summary>Where each search ended.</summary>
    public IReadOnlyList<SearchSummary> Starts => field ??=
        Record.Searches.Select((search, start) => new SearchSummary(start, search.LogLikelihood, search.StandardError, ByName(search.End)))
            .ToPublicList();

    internal OptimizeOutcome Record => (OptimizeOutcome)Outcome;

    /// <summary>
    /// The course of the searches, as a table with the columns Start, Iteration, LogLikelihood and one for each free parameter.
    /// </summary>
    public SmcData GetTrace()
    {
        return Table(
            ["Start", "Iteration", "LogLikelihood"],
            [Column((start, _) => start), Column((_, iteration) => iteration),
                Column((start, iteration) => Record.Searches[start].PathLogLikelihoods[iteration]),
                .. Record.Free.Select((_, i) => Column((start, iteration) => Record.Searches[start].Path[i][iteration]))]);

        double[] Column(Func<int, int, double> cell) =>
            [.. Record.Searches.SelectMany((search, start) => search.PathLogLikelihoods.Select((_, iteration) => cell(start, iteration)))];
    }

    internal override IReadOnlyList<Estimate> Estimates(EstimateQuery query, RunControl control)
    {
        var selection = new Selection(query, FreeParameters, 0);
        if (query.Quantiles.Count > 0)
        {
            throw SmcException.Unsupported(
                $"A maximum is one point, so it has no quantiles. Invoke-ParticleMcmc and Invoke-SmcSampler give them.");
        }
        Node[] expressions =
            OverFreeParameters([.. query.Expressions.Select(text => ModelChecker.CheckExpression(Model.Structure!, text))]);
        return [.. selection.Variables.Select(i => AtMaximum(FreeParameters[i], Node.State(i))),
            .. query.Expressions.Zip(expressions, AtMaximum)];
    }

    // The delta method: the variance is g' C g, for the gradient g.
    private Estimate AtMaximum(string name, Node expression)
    {
        int[] read = Graph.Indices(Op.State, expression);
        Node[] roots = [expression, .. read.Select(i => Derivative.Of(expression, Node.State(i)))];
        double[] values = new KernelRunner(Graph.Substitute(roots, Array.ConvertAll(Record.Point.At(Record.Free), Node.Constant)))
            .EvaluateShared(Problem, 0);
        double variance =
            read.SelectMany((i, row) => read.Select((j, column) => values[row + 1] * Record.Covariance[i][j] * values[column + 1])).Sum();
        return new(0, Problem.Timeline.Time(0), name, values[0], Math.Sqrt(variance), null);
    }
}
