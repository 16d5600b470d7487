namespace SmcPS.Tests;

public class TimelineTests
{
    [Fact]
    public void GapsAreSplitIntoTheFewestEqualSteps()
    {
        var timeline = new Timeline([1, 1.5, 3.75], new SimulationOptions { StartTime = 0, StepSize = 0.75 });
        int[] steps = [.. Enumerable.Range(0, timeline.Count)];
        Assert.Equal([0, 0.5, 1, 1.5, 2.25, 3, 3.75], steps.Select(timeline.Time));
        Assert.Equal([0.5, 0.5, 0.5, 0.75, 0.75, 0.75], steps.Skip(1).Select(timeline.Dt));
        Assert.Equal([2, 3, 6], steps.Where(timeline.IsObserved));
        Assert.Equal([0, 0, 0, 1, 2, 2, 2], steps.Select(timeline.Row));
    }

    [Fact]
    public void RoundingAddsNoStep()
    {
        double[] days = [.. Enumerable.Range(1, 14).Select(day => day * 1.0)];
        Assert.Equal(14 * 12, new Timeline(days, new SimulationOptions { StartTime = 0, StepSize = 1 / 12.0 }).LastStep);
    }

    [Theory]
    [InlineData(1, new[] { 0.0, 2 })]
    [InlineData(4, new[] { 0.0, 2, 5, 8, 11 })]
    public void StepsCutsOrExtendsTheRows(int steps, double[] times)
    {
        var timeline = new Timeline([0, 2, 5], new SimulationOptions { Steps = steps });
        Assert.Equal(times, Enumerable.Range(0, timeline.Count).Select(timeline.Time));
    }

    [Theory]
    [InlineData(0, null, "StepSize must be a positive")]
    [InlineData(1e-12, null, "limit")]
    [InlineData(1, 1.5, "after the first row")]
    public void BadSettingsAreRefused(double stepSize, double? start, string message) => Assert.Contains(
        message, Assert.Throws<SmcException>(() => new Timeline([1, 2], new SimulationOptions { StepSize = stepSize, StartTime = start })).Message);
}
