using System.Collections;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using Microsoft.Data.Analysis;

namespace SmcPS.Cmdlets;

/// <summary>Turns whatever was given as -Data, or piped in, into a table.</summary>
internal static class DataInput
{
    private const string Accepted = "Give a path, a DataFrame, row objects, a hashtable of columns or an array of numbers.";

    public static SmcData ToData(object value, Func<string, string> resolvePath)
    {
        object? bare = Unwrap(value);
        if (bare is string path && !Cell.Of(path).IsMissing && !NumberText.Read(path).IsNumber) return SmcData.Load(resolvePath(path));
        if (bare is FileSystemInfo file) return SmcData.Load(file.FullName);
        if (bare is SmcData data) return data;
        if (bare is double[] values) return SmcData.FromValues(values);
        // By name, as to mention the type here would load its library for every run.
        if (bare?.GetType().FullName == "Microsoft.Data.Analysis.DataFrame") return FromFrame(bare);
        if (!IsList(bare)) return FromColumns(value) ?? FromItems([value]);

        List<object?> items = Items((IEnumerable)bare!);
        if (items.Count == 0) throw SmcException.BadData($"The data has no rows. {Accepted}");
        return items is [{ } only] && !(IsList(Unwrap(only)) && Items((IEnumerable)Unwrap(only)!) is [var inner] && IsList(Unwrap(inner)))
            ? ToData(only, resolvePath)
            : FromItems(items);
    }

    /// <summary>The object inside PowerShell's wrapper; a custom object is its wrapper.</summary>
    public static object? Unwrap(object? value) => value is PSObject { BaseObject: not PSCustomObject } wrapper ? wrapper.BaseObject : value;

    private static bool IsList(object? bare) => bare is IEnumerable and not (string or IDictionary) && !IsFrameRow(bare);

    private static bool IsFrameRow(object bare) => bare.GetType().FullName == "Microsoft.Data.Analysis.DataFrameRow";

    private static bool IsScalar(object? bare) => bare is null or IConvertible or IFormattable and not PSObject;

    private static List<object?> Items(IEnumerable list)
    {
        if (list is List<object?> ready) return ready;
        var items = new List<object?>();
        foreach (object? item in list)
        {
            DataLimits.CheckSize(items.Count + 1, 1, "the data");
            items.Add(item);
        }
        return items;
    }

    private static SmcData FromItems(List<object?> items)
    {
        if (IsScalar(Unwrap(items.Find(item => item is not null))))
            return RecordTable.FromColumns([SmcData.SeriesName], [[.. items.Select(ToCell)]], Origin.Memory, DataFormat.Default);

        var table = new RecordTable(Origin.Memory);
        Action<string, object?> set = (name, cell) => table.Set(name, ToCell(cell));
        for (int row = 0; row < items.Count; row++)
        {
            object? bare = Unwrap(items[row]);
            if (bare is not null && (IsScalar(bare) || IsList(bare) || bare is FileSystemInfo or SmcData))
                throw SmcException.BadData($"Item {row + 1} of the data is a {bare.GetType().Name}, not a row with named cells. {Accepted}");
            if (bare is not null) ForEachCell(items[row]!, set);
            table.EndRow();
        }
        return table.ToData(DataFormat.Default);
    }

    // One hashtable or custom object whose values are lists is a whole table; otherwise it is one row.
    private static SmcData? FromColumns(object value)
    {
        if (Unwrap(value) is not (IDictionary or PSObject)) return null;
        var fields = new List<(string Name, object? Value)>();
        ForEachCell(value, (name, cell) => fields.Add((name, Unwrap(cell))));
        if (!fields.Exists(field => IsList(field.Value))) return null;
        Cell[][] columns = [.. fields.Select(field => (IsList(field.Value) ? Items((IEnumerable)field.Value!) : [field.Value]).Select(ToCell).ToArray())];
        return RecordTable.FromColumns([.. fields.Select(field => field.Name)], columns, Origin.Memory, DataFormat.Default);
    }

    private static void ForEachCell(object row, Action<string, object?> visit)
    {
        object bare = Unwrap(row)!;
        if (bare is IDictionary entries)
        {
            foreach (DictionaryEntry entry in entries) visit(ToCell(entry.Key).ToString(), entry.Value);
        }
        else if (bare is not PSObject && IsFrameRow(bare)) ForEachFrameCell(bare, visit);
        else
        {
            foreach (PSPropertyInfo property in PSObject.AsPSObject(row).Properties)
                if (property.IsGettable) visit(property.Name, Read(property));
        }
    }

    private static object? Read(PSPropertyInfo property)
    {
        try
        {
            return property.Value;
        }
        catch (GetValueException error)
        {
            // As text, it matters only if the model reads this column.
            return error.Message;
        }
    }

    private static Cell ToCell(object? value) => Unwrap(value) is var bare && bare is PSObject ? Cell.Of("(an object)") : Cell.From(bare);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static SmcData FromFrame(object frame) => SmcData.FromDataFrame((DataFrame)frame);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ForEachFrameCell(object row, Action<string, object?> visit)
    {
        foreach ((string name, object value) in ((DataFrameRow)row).GetValues()) visit(name, value);
    }
}
