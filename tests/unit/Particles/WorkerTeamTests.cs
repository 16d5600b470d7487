namespace SmcPS.Tests;

public class WorkerTeamTests
{
    [Fact]
    public void EveryItemRunsOnceInEveryRound()
    {
        using var team = new WorkerTeam(4, CancellationToken.None);
        int[] runs = new int[9];
        for (int round = 0; round < 500; round++) team.For(1 + round % 9, (item, _) => Interlocked.Increment(ref runs[item]));
        Assert.Equal(Enumerable.Range(0, 9).Select(item => Enumerable.Range(0, 500).Count(round => round % 9 >= item)), runs);
    }

    [Fact]
    public void AWorkersExceptionReachesTheCaller()
    {
        using var team = new WorkerTeam(3, CancellationToken.None);
        Assert.Throws<FormatException>(() => team.For(50, (item, _) => _ = item == 40 ? throw new FormatException() : 0));
    }
}
