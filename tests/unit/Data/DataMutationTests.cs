using System.Text;
using static SmcPS.Tests.DataSample;

namespace SmcPS.Tests;

public class DataMutationTests
{
    private const long MostBytesForOneFile = 256L << 20;

    private static readonly (string Name, string Text)[] Texts =
    [
        ("a.csv", "Flow, daily\n\ndate,site,y\n,,m3/s\n2020-01-01T10:00:00+01:00,\"a, b\",\"1,120.5\"\n"
            + ",,\n2020-01-02,c,NA\n2020-01-03,d,(3)\nTotal,,4\n"),
        ("b.csv", "sep=;\r\nTag;y\r\n03.04.2020;1.234,5\r\n13.04.2020;-2,5\r\n# note\r\n3. Mai 2020;#N/A\r\n"),
        ("c.txt", "# t y\n1 1.5D+03\n2 .\n3 4e-2\n\nSource: none\n"),
        ("d.csv", "y\n1,5\n\"\"\n2\n3,25\n"),
        ("e.tsv", "when\ty\n4/13/20 1:30 PM\t1\n4/14/20\t$2\n2021Q1\t3-\n"),
        ("f.json", """{"data": [{"t": "/Date(86400000)/", "y": [1, 2]}, {"t": "2020-01-01", "y": [NaN, 4]}, null]}"""),
        ("g.json", """{"columns": ["t", "y"], "data": [[1, 1.5], [2, null], [3, true]]}"""),
        ("h.json", """{"t": {"0": 1, "1": 2}, "y": {"0": 1.5, "1": "2"}}"""),
    ];

    private static readonly DataFormat[] Formats =
    [
        new() { HeaderRow = 2 }, new() { NoHeader = true }, new() { Delimiter = ' ' }, new() { DecimalSeparator = ',' },
        new() { DateOrder = DateOrder.YearMonthDay }, new() { DateFormat = "dd.MM.yyyy" }, new() { EmptyRow = EmptyRow.Missing },
        new() { EmptyRow = EmptyRow.Skip }, new() { MissingValues = ["-", "2"] }, new() { Sheet = "data" }, new() { Encoding = "932" },
    ];

    private static readonly string Table = Sheet(["Title"], ["date", "y"], [new DateTime(2020, 1, 1), 1.5], [], [new DateTime(2020, 1, 2), "#N/A"]);

    [Fact]
    public void ADamagedFileGivesATableOrOurOwnError()
    {
        int cases = Mutator.Cases(3000), tables = 0;
        for (int seed = 0; seed < cases; seed++)
        {
            var random = new Random(seed);
            (string name, byte[] bytes) = Damaged(random);
            DataFormat? format = random.Next(3) == 0 ? Formats[random.Next(Formats.Length)] : null;
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => tables += Allow(() => UseEveryColumn(Read(bytes, format, name))) ? 1 : 0);
            Assert.True(error is null, $"Seed {seed}: {error}");
            Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < MostBytesForOneFile, $"Seed {seed} took too much memory.");
        }
        Assert.InRange(tables, cases / 5, cases - cases / 10);
    }

    [Fact]
    public void TheShortCutForPlainFilesAgreesWithTheGeneralReader()
    {
        const string Plain = "day,t,y\r\n2020-01-31,1,1.230\r\n2020-02-01,2,\r\n2020-02-02,3,345\n2020-02-04,4,-2e-3\n";
        int cases = Mutator.Cases(3000), taken = 0;
        for (int seed = 0; seed < cases; seed++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(Mutator.Mutate(Plain, new Random(seed), "1", "0", ".", ",", "-", "\n", "e"));
            if (PlainCsv.TryRead(bytes, "data.csv", default) is not SmcData quick) continue;
            taken++;
            SmcData general = Read(bytes, DataFormat.Default);
            Assert.Equal(general.ColumnNames, quick.ColumnNames);
            Assert.Equal(general.Columns.Select(column => column.Kind), quick.Columns.Select(column => column.Kind));
            Assert.Equal(general.Columns.SelectMany(column => column.Values), quick.Columns.SelectMany(column => column.Values));
            Assert.Equal(general.DescribeRow(quick.RowCount - 1), quick.DescribeRow(quick.RowCount - 1));
        }
        Assert.InRange(taken, cases / 50, cases / 2);
    }

    private static (string Name, byte[] Bytes) Damaged(Random random)
    {
        (string name, string text) = Texts[random.Next(Texts.Length)];
        return random.Next(10) switch
        {
            0 => ("i.xlsx", Mutator.Mutate(Workbook(("data", Table)), random)),
            1 => ("i.xlsx", Workbook(("data", Mutator.Mutate(Table, random, "9", "999999", "ZZ", "<row/>", "<c/>", " t='s'", " s='7'")))),
            2 => (name, Mutator.Mutate(Encoding.Unicode.GetBytes(text), random)),
            3 => (name, Mutator.Mutate(Encoding.UTF8.GetBytes(text), random)),
            _ => (name, Encoding.UTF8.GetBytes(Mutator.Mutate(text, random))),
        };
    }

    private static void UseEveryColumn(SmcData data)
    {
        Allow(() => data.GetColumn("absent"));
        Allow(() => SmcData.FromDataFrame(data.ToDataFrame()));
        for (int column = 0; column < data.ColumnNames.Count; column++)
        {
            Allow(() => Assert.Equal(data.RowCount, data.Numbers(column).Count(value => !double.IsInfinity(value))));
            Allow(() => Assert.Equal(data.RowCount, data.Times(column).Distinct().Count(double.IsFinite)));
        }
    }

    private static bool Allow(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (SmcException)
        {
            return false;
        }
    }
}
