namespace SmcPS;

/// <summary>Continues a problem past its last row.</summary>
internal static class ProblemExtension
{
    /// <summary>The problem over its rows and then these. With <paramref name="observe"/> false, the new rows' observations are missing.</summary>
    public static Problem Append(Problem problem, ProblemOptions options, SmcData rows, IReadOnlyDictionary<string, string>? columns, bool observe)
    {
        ArgumentNullException.ThrowIfNull(rows);
        SmcData old = problem.Data ?? throw SmcException.Unsupported($"The result has no data for new rows to follow.");
        SmcData added = ProblemBinder.UsedColumns(problem.Model, rows, options with { Columns = columns }, observe);
        if (options.TimeColumn is { } header)
        {
            double last = old.Times(old.Find(header))[^1], next = added.Times(added.Find(header))[0];
            if (next <= last)
            {
                throw SmcException.BadData(
                    $"New rows must come after the old, but {rows.DescribeRow(0)} is at {problem.Show(next)} and the result reaches {problem.Show(last)}.");
            }
        }

        int[] kept = [.. Enumerable.Range(0, old.ColumnNames.Count).Where(column => old.Columns[column].HasValues)];
        double[][] joined = [.. kept.Select(column => (double[])[.. old.Values(column), .. AddedValues(old.ColumnNames[column])])];
        SmcData all = SmcData.FromOwnedColumns(
            [.. kept.Select(column => old.ColumnNames[column])], joined, [.. kept.Select(column => old.Columns[column].Kind == ColumnKind.Dates)]);
        return ProblemBinder.Bind(problem.Model, all, options with { Steps = null }) with { Parameters = problem.Parameters };

        double[] AddedValues(string name) =>
            (added.IsSeries && kept.Length == 1 ? 0 : added.Find(name)) is >= 0 and int found ? added.Values(found) : Missing(rows.RowCount);
    }

    /// <summary>The problem with more rows that observe nothing, spaced as its last two are.</summary>
    public static Problem AppendEmpty(Problem problem, ProblemOptions options, int count)
    {
        Expect.Between(count, 1, Timeline.MostSteps, "Steps");
        if (problem.Data is not { } data || options.Steps is not null)
            return ProblemBinder.Bind(problem.Model, problem.Data, options with { Steps = problem.LastStep + count }) with { Parameters = problem.Parameters };

        var columns = new OrderedDictionary<string, double[]>(problem.Model.Inputs.Select(input => KeyValuePair.Create(input, Missing(count))));
        double[] times = options.TimeColumn is null ? [0] : data.Times(data.Find(options.TimeColumn));
        double gap = times.Length > 1 ? times[^1] - times[^2] : 1;
        columns[options.TimeColumn ?? "Row"] = [.. Enumerable.Range(1, count).Select(ahead => times[^1] + ahead * gap)];
        return Append(problem, options, SmcData.FromOwnedColumns(columns.Keys, columns.Values), null, observe: false);
    }

    private static double[] Missing(int count) => [.. Enumerable.Repeat(double.NaN, count)];
}
