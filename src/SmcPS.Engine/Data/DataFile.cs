namespace SmcPS;

/// <summary>Tells what kind of file it is, and hands it to that kind's reader.</summary>
internal static class DataFile
{
    public static SmcData Load(string path, DataFormat format, CancellationToken cancellation)
    {
        format.Validate();
        string name = Path.GetFileName(path);
        string text = TextFile.Decode(TextFile.ReadBytes(path, DataLimits.FileBytes), name, format.Encoding, out _);
        var reader = new DelimitedText(text, format.Delimiter ?? ',', new Origin(name, "line"));
        while (reader.ReadRow()) cancellation.ThrowIfCancellationRequested();
        Grid grid = reader.Grid;
        if (grid.RowCount == 0) throw SmcException.BadData($"{name} is empty.");
        var table = new RecordTable(new Origin(name));
        for (int row = 1; row < grid.RowCount; row++)
        {
            for (int column = 0; column < Math.Min(grid[0].Length, grid[row].Length); column++) table.Set(grid[0][column].ToString(), grid[row][column]);
            table.EndRow();
        }
        return table.ToData(format);
    }
}
