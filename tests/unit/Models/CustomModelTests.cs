namespace SmcPS.Tests;

public class CustomModelTests
{
    [Fact]
    public void AClassMatchesTheKalmanFilter()
    {
        FilterResult run = ParticleFilter.Run(
            SmcModel.FromClass(new Walk()), DrivenWalk.Data, new() { Particles = 20_000, Seed = 1, TimeColumn = "when" });
        BootstrapTests.AssertNear(DrivenWalk.Exact.LogLikelihood, run.LogLikelihood, run.StandardError, 0.04);
        Estimate smoothed = run.GetEstimates(new() { Kind = EstimateKind.Smoothed })[2];
        BootstrapTests.AssertNear(DrivenWalk.Exact.Smoothed[2], smoothed.Mean, smoothed.StandardError, 0.04);
    }

    [Fact]
    public void MethodsThatNeedStructureRefuseAClassByName() =>
        Assert.StartsWith("Constrained sampling reads the model's structure", Assert.Throws<SmcException>(() =>
            ConstrainedSmc.Run(SmcModel.FromClass(new Walk()), null, new() { Steps = 3 })).Message);

    [Fact]
    public void ARunThatCannotBeRepeatedSaysSo()
    {
        var walk = new Walk();
        FilterResult run = ParticleFilter.Run(SmcModel.FromClass(walk), DrivenWalk.Data, new() { Seed = 1 });
        walk.Disturbance = 0.1;
        Assert.Contains("KeepHistory", Assert.Throws<SmcException>(() => run.GetPaths()).Message);
    }

    private sealed class Walk : IParticleModel
    {
        public double Disturbance { get; set; }

        public IReadOnlyList<string> Variables => ["x"];

        public IReadOnlyDictionary<string, double> Parameters => new Dictionary<string, double> { ["sd"] = 0.8 };

        public void Initial(ParticleBatch particles) => particles["x"] = particles.Draw("normal", particles.Data("u") + Disturbance, 1);

        public void Step(ParticleBatch particles)
        {
            double[] x = particles["x"];
            double[] noise = particles.Draw("normal", particles.Data("u") * particles.Dt, particles.Parameter("sd") * Math.Sqrt(particles.Dt));
            for (int i = 0; i < x.Length; i++) x[i] = (0.5 + 0.04 * particles.Step) * x[i] + noise[i];
        }

        public double[] Observe(ParticleBatch particles)
        {
            double[] first = particles.LogDensity("normal", particles.Data("a") - 0.1 * particles.Time, particles["x"], 1);
            double[] second = particles.LogDensity(
                "normal", particles.Data("b"), Array.ConvertAll(particles["x"], x => 2 * x), 1.5 + Math.Abs(particles.Data("u")));
            return [.. first.Zip(second, (a, b) => a + b)];
        }
    }
}
