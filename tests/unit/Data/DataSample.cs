using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace SmcPS.Tests;

/// <summary>Data files made in memory.</summary>
internal static class DataSample
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static SmcData Read(string text, DataFormat? format = null, string name = "data.csv") => Read(Encoding.UTF8.GetBytes(text), format, name);

    public static SmcData Read(byte[] bytes, DataFormat? format = null, string name = "data.csv") =>
        DataFile.Read(bytes, name, format, default);

    public static double Day(string iso) => (DateTime.Parse(iso, CultureInfo.InvariantCulture) - DateTime.UnixEpoch).TotalDays;

    /// <summary>Checks that an action gives our own error, with each of the phrases in its message.</summary>
    public static SmcException Fails(Func<object> action, params string[] phrases)
    {
        SmcException error = Assert.Throws<SmcException>(action);
        Assert.All(phrases, phrase => Assert.Contains(phrase, error.Message, StringComparison.Ordinal));
        return error;
    }

    /// <summary>A worksheet's XML. A string that starts with # is an error value.</summary>
    public static string Sheet(params object?[][] rows)
    {
        static string CellXml(object? value, string place) => value switch
        {
            null => "",
            string and ['#', ..] => $"<c r='{place}' t='e'><v>{value}</v></c>",
            string => $"<c r='{place}' t='inlineStr'><is><t>{value}</t></is></c>",
            DateTime date => FormattableString.Invariant($"<c r='{place}' s='1'><v>{date.ToOADate()}</v></c>"),
            _ => FormattableString.Invariant($"<c r='{place}'><v>{value}</v></c>"),
        };
        IEnumerable<string> xml = rows.Select((row, r) =>
            $"<row r='{r + 1}'>{string.Concat(row.Select((value, c) => CellXml(value, $"{(char)('A' + c)}{r + 1}")))}</row>");
        return $"<worksheet xmlns='{Main}'><sheetData>{string.Concat(xml)}</sheetData></worksheet>";
    }

    public static byte[] Workbook(params (string Name, string Xml)[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string path, string xml)
            {
                ZipArchiveEntry entry = archive.CreateEntry(path, CompressionLevel.Fastest);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using Stream part = entry.Open();
                part.Write(Encoding.UTF8.GetBytes(xml));
            }
            static string Links(IEnumerable<(string Type, string Target)> links) =>
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + string.Concat(links.Select((link, i) => $"<Relationship Id='r{i}' Type='{Relations}/{link.Type}' Target='{link.Target}'/>"))
                + "</Relationships>";

            string list = string.Concat(sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='r{i}'/>"));
            Add("_rels/.rels", Links([("officeDocument", "xl/workbook.xml")]));
            Add("xl/workbook.xml", $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets>{list}</sheets></workbook>");
            Add(
                "xl/_rels/workbook.xml.rels",
                Links([.. sheets.Select((_, i) => ("worksheet", $"worksheets/sheet{i + 1}.xml")), ("styles", "styles.xml")]));
            Add(
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/><xf numFmtId='14' applyNumberFormat='1'/></cellXfs></styleSheet>");
            for (int i = 0; i < sheets.Length; i++) Add($"xl/worksheets/sheet{i + 1}.xml", sheets[i].Xml);
        }
        return bytes.ToArray();
    }
}
