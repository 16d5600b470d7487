using System.Collections.ObjectModel;

namespace SmcPS;

/// <summary>Lists that users see.</summary>
internal static class Lists
{
    /// <summary>
    /// A read-only copy. The list that a collection expression makes has no public indexer, so PowerShell cannot index it.
    /// </summary>
    public static ReadOnlyCollection<T> ToPublicList<T>(this IEnumerable<T> items) => new(items.ToArray());
}
