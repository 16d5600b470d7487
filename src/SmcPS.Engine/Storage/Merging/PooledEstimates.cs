namespace SmcPS;

/// <summary>
/// The estimates of the mixture of runs in which each is weighted by its likelihood of the data that the estimate is given.
/// Unlike a plain average of the runs, that converges as runs are added, however few particles each has.
/// </summary>
internal static class PooledEstimates
{
    public static IReadOnlyList<Estimate> Of(IReadOnlyList<ParticleResult> runs, EstimateQuery query, RunControl control)
    {
        foreach (double probability in query.Quantiles) Expect.Between(probability, 0, 1, "A quantile's probability");
        EstimateQuery ofEach = query with { Quantiles = MixtureQuantiles.Knots(query.Quantiles) };
        var cells = new OrderedDictionary<(int Step, int Place), List<(Estimate Row, double LogWeight)>>();
        for (int index = 0; index < runs.Count; index++)
        {
            IReadOnlyList<Estimate> rows = Rows(runs[index], ofEach, control.Quiet);
            if (index == 0)
            {
                MemoryBudget.Require(
                    (128.0 + 8 * ofEach.Quantiles.Count) * rows.Count * runs.Count, "Pooling the estimates", "Ask for fewer steps.");
            }
            for (int i = 0, place = 0; i < rows.Count; i++)
            {
                place = i > 0 && rows[i - 1].Step == rows[i].Step ? place + 1 : 0;
                cells.TryAdd((rows[i].Step, place), []);
                cells[(rows[i].Step, place)].Add((rows[i], LogWeight(runs[index], query, rows[i].Step)));
            }
            control.Report("Pooling", index + 1, runs.Count);
        }
        if (cells.Count == 0 && runs.All(HasDiedOut))
            throw SmcException.Unsupported($"There are no estimates: every weight became 0 in every run.");
        return [.. cells.OrderBy(cell => cell.Key).Select(cell => Mix(cell.Value, query.Quantiles))];
    }

    private static bool HasDiedOut(SmcResult run) => double.IsNegativeInfinity(run.LogLikelihood);

    // A run that died out still counts at the steps before it did.
    private static IReadOnlyList<Estimate> Rows(ParticleResult run, EstimateQuery query, RunControl control)
    {
        EstimateKind kind = run.KindOf(query);
        bool wantsOnlyItsEnd = kind == EstimateKind.Filtered && query.Steps is [int only] && only == run.Record.Final.Step;
        return HasDiedOut(run) && (kind == EstimateKind.Smoothed || wantsOnlyItsEnd) ? [] : run.Estimates(query, control);
    }

    private static double LogWeight(ParticleResult run, EstimateQuery query, int step)
    {
        double[] soFar = run.Record.Steps.LogLikelihood;
        long lastGiven = run.KindOf(query) switch
        {
            EstimateKind.Predicted => step - 1,
            EstimateKind.Filtered => step,
            _ => step + (long)((run as SmootherResult)?.Lag ?? soFar.Length),
        };
        return lastGiven < 0 ? 0 : soFar[Math.Min(lastGiven, soFar.Length - 1)];
    }

    private static Estimate Mix(List<(Estimate Row, double LogWeight)> cell, IReadOnlyList<double> probabilities)
    {
        Estimate[] rows = [.. cell.Select(entry => entry.Row)];
        double[] weights = Pooling.WeightsOf(cell.Select(entry => entry.LogWeight)).Normalised(), means = [.. rows.Select(row => row.Mean)];
        (double mean, double between) = WeightedSample.Moments(means, weights);
        double within = 0, scatter = 0, concentration = 0;
        for (int run = 0; run < rows.Length; run++)
        {
            if (weights[run] == 0) continue;
            double deviation = weights[run] * (means[run] - mean);
            within += weights[run] * rows[run].StdDev * rows[run].StdDev;
            (scatter, concentration) = (scatter + deviation * deviation, concentration + weights[run] * weights[run]);
        }
        // One run that holds nearly all the weight leaves no scatter to judge by.
        const double Dominant = 0.9;
        double? error = concentration < Dominant ? Math.Sqrt(scatter / (1 - concentration)) : null;
        return new(rows[0].Step, rows[0].Time, rows[0].Variable, mean, Math.Sqrt(within + between * between), error)
        {
            Probabilities = probabilities,
            Quantiles = [.. probabilities.Select(probability => MixtureQuantiles.Find(rows, weights, probability))],
        };
    }
}
