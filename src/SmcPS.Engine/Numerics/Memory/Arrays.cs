namespace SmcPS;

/// <summary>Copies of arrays.</summary>
internal static class Arrays
{
    /// <summary>The array itself if it has this length, else a copy that is cut or padded with zeros.</summary>
    public static T[] Resized<T>(this T[] values, int length)
    {
        Array.Resize(ref values, length);
        return values;
    }

    /// <summary>The elements at <paramref name="indices"/>, in that order.</summary>
    public static T[] At<T>(this T[] values, ReadOnlySpan<int> indices)
    {
        var chosen = new T[indices.Length];
        for (int i = 0; i < chosen.Length; i++) chosen[i] = values[indices[i]];
        return chosen;
    }
}
