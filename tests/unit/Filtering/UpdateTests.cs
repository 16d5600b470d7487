namespace SmcPS.Tests;

public class UpdateTests
{
    [Fact]
    public void AnySplitGivesTheBitsOfOneRun()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 60; trial++)
        {
            var options = new FilterOptions
            {
                Seed = trial,
                Particles = random.Next(1, 1200),
                Resampling = (ResamplingScheme)(trial % 4),
                EssThreshold = random.Next(3) / 2.0,
                ResampleEvery = trial % 7 == 0 ? 3 : null,
                KeepHistory = trial % 3 == 0,
                Moves = trial % 11 == 0 ? 1 : 0,
                TimeColumn = trial % 5 == 0 ? null : "when",
                StepSize = random.Next(2) == 0 ? 0.4 : null,
                StartTime = random.Next(2) == 0 ? -1 : null,
            };
            AssertSameAsOneRun(DrivenWalk.Model, DrivenWalk.Data, options, [.. Enumerable.Range(1, 7).Where(_ => random.Next(2) == 0)]);
        }
    }

    [Fact]
    public void EveryMethodCanGoOn()
    {
        foreach (FilterMethod method in Enum.GetValues<FilterMethod>().Where(method => method != FilterMethod.Guided))
        {
            var options = new FilterOptions { Method = method, Seed = 1, TimeColumn = "when" };
            FilterResult pieces = ParticleFilter.Run(DrivenWalk.Model, Rows(DrivenWalk.Data, 0, 4), options).Update(Rows(DrivenWalk.Data, 4, 8));
            Assert.Equal(ParticleFilter.Run(DrivenWalk.Model, DrivenWalk.Data, options).Fingerprint, pieces.Fingerprint);
        }
    }

    [Fact]
    public void ALongRunWithGapsKeepsItsErrorsAndPaths() =>
        AssertSameAsOneRun(Known.LocalLevel, Known.NileWithGaps, new() { Seed = 1, Particles = 6000, KeepHistory = true }, [1, 25, 26, 40, 99]);

    [Fact]
    public void APlainArrayFollowsATableAndLeavesTheOldResultAlone()
    {
        var options = new FilterOptions { Seed = 1, Parameters = Known.SharpNile };
        FilterResult first = ParticleFilter.Run(Known.LocalLevel, Rows(Known.Nile, 0, 60), options);
        SmcData rest = SmcData.FromValues([.. Known.Nile.GetColumn("flow").Skip(60)]);
        string whole = ParticleFilter.Run(Known.LocalLevel, Known.Nile, options).Fingerprint;
        Assert.Equal([whole, whole], [first.Update(rest).Fingerprint, first.Update(rest).Fingerprint]);
        Assert.Equal(60, first.Steps.Count);
    }

    [Fact]
    public void AKalmanResultGoesOnWithTheSameBits()
    {
        var joint = new JointGaussian(4, singular: true);
        KalmanResult pieces = KalmanFilter.Run(joint.Model, Rows(joint.Data, 0, 1)).Update(Rows(joint.Data, 1, 4)).Update(Rows(joint.Data, 4, 6));
        Assert.Equal(KalmanFilter.Run(joint.Model, joint.Data).Fingerprint, pieces.Fingerprint);
    }

    [Fact]
    public void ARunThatDiedOutStaysDead()
    {
        SmcModel model = SmcModel.Parse("initial { x = 0 }; observe { y ~ uniform(x - 1, x + 1) }");
        FilterResult pieces = ParticleFilter.Run(model, SmcData.FromValues([0, 9]), new() { Seed = 1 }).Update(SmcData.FromValues([0]));
        Assert.Equal(ParticleFilter.Run(model, SmcData.FromValues([0, 9, 0]), new() { Seed = 1 }).Fingerprint, pieces.Fingerprint);
    }

    [Fact]
    public void RowsThatDoNotFollowAreRefused()
    {
        var options = new FilterOptions { TimeColumn = "year" };
        FilterResult first = ParticleFilter.Run(Known.LocalLevel, Rows(Known.Nile, 0, 10), options);
        AssertRefused("must come after", first, Rows(Known.Nile, 9, 20));
        AssertRefused("year", first, SmcData.FromColumns(("flow", [1])));
        AssertRefused("are numbers", first, SmcData.FromOwnedColumns(["year", "flow"], [[20_000], [1]], [true, false]));
        AssertRefused("fixed number of Steps", ParticleFilter.Run(Known.LocalLevel, Known.Nile, options with { Steps = 5 }), Known.Nile);

        static void AssertRefused(string reason, FilterResult result, SmcData rows) =>
            Assert.Contains(reason, Assert.Throws<SmcException>(() => result.Update(rows)).Message, StringComparison.Ordinal);
    }

    private static SmcData Rows(SmcData data, int from, int to) =>
        SmcData.FromColumns([.. data.ColumnNames.Select(name => (name, data.GetColumn(name).Take(from..to).ToArray()))]);

    private static void AssertSameAsOneRun(SmcModel model, SmcData data, FilterOptions options, int[] cuts)
    {
        int[] ends = [.. cuts, data.RowCount];
        FilterResult whole = ParticleFilter.Run(model, data, options), pieces = ParticleFilter.Run(model, Rows(data, 0, ends[0]), options);
        for (int piece = 1; piece < ends.Length; piece++) pieces = pieces.Update(Rows(data, ends[piece - 1], ends[piece]));
        Assert.Equal(
            (whole.Fingerprint, whole.StandardError, whole.Verdict.ToString()),
            (pieces.Fingerprint, pieces.StandardError, pieces.Verdict.ToString()));
        Assert.Equal(whole.GetEstimates().Select(row => row.StandardError), pieces.GetEstimates().Select(row => row.StandardError));
        Assert.Equal(whole.GetPaths(5).GetColumn(model.Variables[0]), pieces.GetPaths(5).GetColumn(model.Variables[0]));
    }
}
