namespace SmcPS;

/// <summary>How a particle smoother brings later data to bear on earlier steps.</summary>
public enum SmootherMethod
{
    /// <summary>Draws paths backwards through all the filter's particles. It needs the transition's density.</summary>
    Backward,

    /// <summary>Traces the final particles' ancestors. It works with every model, but few ancestors are left at early steps.</summary>
    Genealogy,

    /// <summary>
    /// Gives each step the data up to a fixed number of steps later. It works with every model, and has no paths of its own.
    /// </summary>
    FixedLag,
}
