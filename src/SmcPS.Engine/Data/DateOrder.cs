namespace SmcPS;

/// <summary>The order of the numbers in a date such as 03/04/2020.</summary>
public enum DateOrder
{
    /// <summary>03/04/2020 is 3 April.</summary>
    DayMonthYear,

    /// <summary>03/04/2020 is 4 March.</summary>
    MonthDayYear,

    /// <summary>20/04/03 is 3 April 2020.</summary>
    YearMonthDay,
}
