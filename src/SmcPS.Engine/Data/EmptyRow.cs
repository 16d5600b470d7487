namespace SmcPS;

/// <summary>What an empty row between rows of data stands for.</summary>
public enum EmptyRow
{
    /// <summary>A step at which nothing was observed.</summary>
    Missing,

    /// <summary>Nothing: the rows on either side are consecutive steps.</summary>
    Skip,
}
