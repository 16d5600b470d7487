using System.Globalization;
using System.Management.Automation;
using System.Reflection;
using Microsoft.Data.Analysis;

namespace SmcPS.Cmdlets;

/// <summary>A column of output: how to read its cell from a row, and the type of its cells.</summary>
internal sealed record OutputColumn<TRow>(string Name, Type Type, Func<TRow, object?> Read);

/// <summary>Writes rows to the pipeline one by one, or as one DataFrame.</summary>
internal static class RowOutput
{
    /// <summary>Writes typed rows, each with any <paramref name="extra"/> columns as further properties.</summary>
    public static void WriteRows<TRow>(
        this Cmdlet cmdlet, IEnumerable<TRow> rows, bool asDataFrame, params IReadOnlyList<OutputColumn<TRow>> extra)
        where TRow : notnull
    {
        if (asDataFrame)
        {
            cmdlet.WriteObject(ToFrame([.. rows], [.. typeof(TRow).GetProperties().Select(ToColumn<TRow>), .. extra]));
            return;
        }
        foreach (TRow row in rows) cmdlet.WriteObject(extra.Count == 0 ? row : WithCells(new(row), row, extra));
    }

    /// <summary>Writes estimates, with a Date when times are dates and a property such as Q5 or Q97.5 for each quantile.</summary>
    public static void WriteEstimates(this Cmdlet cmdlet, IReadOnlyList<Estimate> rows, Problem problem, bool asDataFrame)
    {
        List<OutputColumn<Estimate>> extra = [.. (rows.Count > 0 ? rows[0].Probabilities : []).Distinct().Select(probability =>
            new OutputColumn<Estimate>(
                string.Create(CultureInfo.InvariantCulture, $"Q{100 * probability:G12}"),
                typeof(double),
                row => row.GetQuantile(probability)))];
        if (problem.HasDates) extra.Insert(0, new("Date", typeof(DateTime), row => problem.DateOf(row.Time)));
        if (asDataFrame || extra.Count == 0)
        {
            cmdlet.WriteRows(rows, asDataFrame, extra);
            return;
        }
        // A view has fixed columns, so rows with more are plain objects, which PowerShell lays out as they come.
        List<OutputColumn<Estimate>> columns = [.. typeof(Estimate).GetProperties().Select(ToColumn<Estimate>), .. extra];
        foreach (Estimate row in rows) cmdlet.WriteObject(WithCells(new(), row, columns));
    }

    /// <summary>Writes a table of numbers, whose first <paramref name="counters"/> columns are whole.</summary>
    public static void WriteTable(this Cmdlet cmdlet, SmcData table, int counters, bool asDataFrame)
    {
        OutputColumn<int>[] columns = [.. table.ColumnNames.Select((name, index) =>
        {
            double[] values = table.Columns[index].Values;
            if (index < counters) return new OutputColumn<int>(name, typeof(int), row => (int)values[row]);
            return table.Columns[index].Kind == ColumnKind.Dates
                ? new(name, typeof(DateTime), row => DateText.ToNearestMillisecond(values[row]))
                : new(name, typeof(double), row => double.IsNaN(values[row]) ? null : values[row]);
        })];
        if (asDataFrame) cmdlet.WriteObject(ToFrame([.. Enumerable.Range(0, table.RowCount)], columns));
        else for (int row = 0; row < table.RowCount; row++) cmdlet.WriteObject(WithCells(new(), row, columns));
    }

    private static OutputColumn<TRow> ToColumn<TRow>(PropertyInfo property) =>
        new(property.Name, Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType, row => property.GetValue(row));

    private static PSObject WithCells<TRow>(PSObject target, TRow row, IReadOnlyList<OutputColumn<TRow>> columns)
    {
        PSMemberInfoCollection<PSPropertyInfo> properties = target.Properties;
        for (int i = 0; i < columns.Count; i++)
            properties.Add(new PSNoteProperty(columns[i].Name, columns[i].Read(row)), preValidated: true);
        return target;
    }

    private static DataFrame ToFrame<TRow>(List<TRow> rows, IEnumerable<OutputColumn<TRow>> columns) =>
        new(columns.Select(column => ToFrameColumn(column.Name, column.Type, rows.Select(column.Read))).OfType<DataFrameColumn>());

    private static DataFrameColumn? ToFrameColumn(string name, Type type, IEnumerable<object?> cells)
    {
        if (type == typeof(double)) return new DoubleDataFrameColumn(name, cells.Cast<double?>());
        if (type == typeof(int)) return new Int32DataFrameColumn(name, cells.Cast<int?>());
        if (type == typeof(long)) return new Int64DataFrameColumn(name, cells.Cast<long?>());
        if (type == typeof(bool)) return new BooleanDataFrameColumn(name, cells.Cast<bool?>());
        if (type == typeof(DateTime)) return new DateTimeDataFrameColumn(name, cells.Cast<DateTime?>());
        return type == typeof(string) || type.IsEnum ? new StringDataFrameColumn(name, cells.Select(cell => cell?.ToString())) : null;
    }
}
