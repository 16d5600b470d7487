using System.Collections;
using System.ComponentModel;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using Microsoft.Data.Analysis;

namespace SmcPS.Cmdlets;

/// <summary>Turns whatever was given as -Data, or piped in, into a table.</summary>
internal static class DataInput
{
    private const string Accepted = "Give a path, a DataFrame, row objects, a hashtable of columns or an array of numbers.";

    public static SmcData ToData(object value, Func<string, string> resolvePath, CancellationToken cancellation = default)
    {
        var job = new ReadJob(DataFormat.Default, cancellation);
        // The pipeline's list may hold one whole table, itself perhaps inside an array.
        for (int depth = 0; depth < 2 && Unwrap(value) is IList { Count: 1 } single and not Array { Rank: > 1 } && single[0] is { } only; depth++)
            value = only;

        object? bare = Unwrap(value);
        if (bare is string path && !NumberText.IsMissing(path) && !NumberText.Read(path).IsNumber)
            return DataFile.Load(path.Length == 0 ? path : resolvePath(path), job.Format, cancellation);
        if (bare is FileSystemInfo file) return DataFile.Load(file.FullName, job.Format, cancellation);
        if (bare is SmcData data) return data;
        if (bare is double[] { Length: > 0 } values) return SmcData.FromValues(values);
        if (bare is Array { Rank: > 1 }) throw SmcException.BadData($"The data is a matrix, whose columns have no names. {Accepted}");
        // By name, as to mention the type here would load its library for every run.
        if (bare?.GetType().FullName == "Microsoft.Data.Analysis.DataFrame") return FromFrame(bare);
        if (bare is IListSource source) return FromItems(Items(source.GetList()), job);
        return IsList(bare) ? FromItems(Items((IEnumerable)bare!), job) : FromColumns(value, job) ?? FromItems([value], job);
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

    private static SmcData FromItems(List<object?> items, ReadJob job)
    {
        if (items.Count == 0) throw SmcException.BadData($"The data has no rows. {Accepted}");
        if (IsScalar(Unwrap(items.Find(item => item is not null)))) return FromSeries(items, job);

        var table = new RecordTable(Origin.Memory, job);
        Action<string, object?> set = (name, cell) => Set(table, name, cell);
        for (int row = 0; row < items.Count; row++)
        {
            object? bare = Unwrap(items[row]);
            if (bare is not null && (IsScalar(bare) || IsList(bare) || bare is FileSystemInfo or SmcData))
                throw SmcException.BadData($"Item {row + 1} of the data is a {bare.GetType().Name}, not a row with named cells. {Accepted}");
            if (bare is not null) ForEachCell(items[row]!, set);
            table.EndRow();
        }
        return table.ToData();
    }

    // A cell that is an array fills the columns y[1], y[2] and so on, which a model's vector reads.
    private static void Set(RecordTable table, string name, object? value)
    {
        if (Unwrap(value) is not Array elements)
        {
            table.Set(name, ToCell(value));
            return;
        }
        int position = 0;
        foreach (object? element in elements) table.Set($"{name}[{++position}]", ToCell(element));
    }

    private static SmcData FromSeries(List<object?> items, ReadJob job)
    {
        Cell[] cells = [.. items.Select(ToCell)];
        if (cells[0].IsWord)
            throw SmcException.BadData($"The data is a list of text that starts with {cells[0].Quote()}, which is not a number. Give one file by its path, not by its lines.");
        return RecordTable.FromColumns([SmcData.SeriesName], [cells], Origin.Memory, job);
    }

    // One hashtable or custom object whose values are lists is a whole table; otherwise it is one row.
    private static SmcData? FromColumns(object value, ReadJob job)
    {
        if (Unwrap(value) is not (IDictionary or PSObject)) return null;
        var fields = new List<(string Name, object? Value)>();
        ForEachCell(value, (name, cell) => fields.Add((name, Unwrap(cell))));
        if (!fields.Exists(field => IsList(field.Value))) return null;
        Cell[][] columns = [.. fields.Select(field => (IsList(field.Value) ? Items((IEnumerable)field.Value!) : [field.Value]).Select(ToCell).ToArray())];
        return RecordTable.FromColumns([.. fields.Select(field => field.Name)], columns, Origin.Memory, job);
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
