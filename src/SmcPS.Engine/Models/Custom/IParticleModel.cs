using System.Collections.ObjectModel;

namespace SmcPS;

/// <summary>
/// A model written in code. Each method is called once a step, on the caller's thread, with all the particles.
/// Take random numbers from the batch, so that a seed repeats the run.
/// </summary>
public interface IParticleModel
{
    /// <summary>The names of the state variables.</summary>
    IReadOnlyList<string> Variables { get; }

    /// <summary>The parameters with their defaults; none unless implemented.</summary>
    IReadOnlyDictionary<string, double> Parameters => ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Sets every variable for step 0.</summary>
    void Initial(ParticleBatch particles);

    /// <summary>Changes the variables from their values before the step to those after it.</summary>
    void Step(ParticleBatch particles);

    /// <summary>Returns each particle's log likelihood of the step's data row.</summary>
    double[] Observe(ParticleBatch particles);
}
