using System.Management.Automation;
using System.Reflection;
using Microsoft.Data.Analysis;

namespace SmcPS.Cmdlets;

/// <summary>Writes rows to the pipeline one by one, or as one DataFrame.</summary>
internal static class RowOutput
{
    public static void WriteRows<TRow>(this Cmdlet cmdlet, IEnumerable<TRow> rows, bool asDataFrame)
    {
        if (asDataFrame) cmdlet.WriteObject(ToFrame(rows.ToList()));
        else foreach (TRow row in rows) cmdlet.WriteObject(row);
    }

    private static DataFrame ToFrame<TRow>(List<TRow> rows) =>
        new(typeof(TRow).GetProperties().Select(property => ToColumn(property, rows)).OfType<DataFrameColumn>());

    private static DataFrameColumn? ToColumn<TRow>(PropertyInfo property, List<TRow> rows)
    {
        Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
        IEnumerable<object?> cells = rows.Select(row => property.GetValue(row));
        if (type == typeof(double)) return new DoubleDataFrameColumn(property.Name, cells.Cast<double?>());
        if (type == typeof(int)) return new Int32DataFrameColumn(property.Name, cells.Cast<int?>());
        if (type == typeof(long)) return new Int64DataFrameColumn(property.Name, cells.Cast<long?>());
        if (type == typeof(bool)) return new BooleanDataFrameColumn(property.Name, cells.Cast<bool?>());
        if (type == typeof(string) || type.IsEnum) return new StringDataFrameColumn(property.Name, cells.Select(cell => cell?.ToString()));
        return null;
    }
}
