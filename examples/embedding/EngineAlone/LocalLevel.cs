using SmcPS;

namespace EngineAlone;

/// <summary>The built-in local-level model as a class. Each method gets all the particles at once.</summary>
internal sealed class LocalLevel : IParticleModel
{
    public IReadOnlyList<string> Variables { get; } = ["level"];

    public IReadOnlyDictionary<string, double> Parameters { get; } = new Dictionary<string, double> { ["sdLevel"] = 38, ["sdNoise"] = 123 };

    public void Initial(ParticleBatch particles) => particles["level"] = particles.Draw("normal", 1000, 500);

    public void Step(ParticleBatch particles) =>
        particles["level"] = particles.Draw("normal", particles["level"], particles.Parameter("sdLevel"));

    public double[] Observe(ParticleBatch particles) =>
        particles.LogDensity("normal", particles.Data("flow"), particles["level"], particles.Parameter("sdNoise"));
}
