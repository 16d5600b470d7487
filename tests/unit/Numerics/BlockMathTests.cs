namespace SmcPS.Tests;

public unsafe class BlockMathTests
{
    [Theory]
    [InlineData(8)]
    [InlineData(24)]
    [InlineData(1000)]
    [Trait("Category", "Bits")]
    public void SumsFollowTheEightLaneOrder(int count)
    {
        double[] a = Normals(1, count), b = Normals(2, count);
        fixed (double* x = a, y = b)
        {
            Assert.Equal(InLanes(count, (total, i) => total + a[i]), BlockMath.Sum(x, count));
            Assert.Equal(InLanes(count, (total, i) => Math.FusedMultiplyAdd(a[i], b[i], total)), BlockMath.Dot(x, y, count));
            Assert.Equal(InLanes(count, (total, i) => Math.FusedMultiplyAdd(a[i] * (b[i] - 3), b[i] - 3, total)),
                BlockMath.DotSquaredDeviation(x, y, 3, count));
        }
    }

    [Fact]
    [Trait("Category", "Bits")]
    public void ShiftedExponentialsFlushWhatIsTiny()
    {
        double[] logs = [5, double.NegativeInfinity, -1e300, -700, -680, .. Normals(3, 59)], weights = new double[64];
        double[] expected = Array.ConvertAll(logs, log => log < -690 ? 0 : ScalarMath.Exp(log - 5));
        fixed (double* log = logs, result = weights)
        {
            (double sum, double squares) = BlockMath.ExpShifted(log, 5, result, 64);
            Assert.Equal(expected, weights);
            Assert.Equal(InLanes(64, (total, i) => total + expected[i]), sum);
            Assert.Equal(expected.Sum(w => w * w), squares, 1e-14);
        }
    }

    [Fact]
    [Trait("Category", "Bits")]
    public void MaxFindsTheLargestOrANaNAnywhere()
    {
        foreach (double planted in new[] { 9, double.PositiveInfinity, double.NaN })
        {
            for (int place = 0; place < 40; place++)
            {
                double[] values = Normals(4, 40);
                values[place] = planted;
                fixed (double* x = values) Assert.Equal(planted, BlockMath.Max(x, 40));
            }
        }
        fixed (double* dead = Enumerable.Repeat(double.NegativeInfinity, 8).ToArray())
            Assert.Equal(double.NegativeInfinity, BlockMath.Max(dead, 8));
    }

    [Fact]
    public void AddsAndGathers()
    {
        double[] a = Normals(5, 16), b = Normals(6, 16), results = new double[16];
        int[] indices = [.. Enumerable.Range(0, 16).Select(i => i * i % 16)];
        fixed (double* x = a, y = b, result = results)
        {
            BlockMath.Add(x, y, result, 16);
            BlockMath.AddScalar(result, 2, result, 16);
            Assert.Equal(a.Zip(b, (p, q) => p + q + 2), results);
            fixed (int* index = indices) BlockMath.Gather(x, index, result, 16);
            Assert.Equal(indices.Select(i => a[i]), results);
        }
    }

    private static double[] Normals(ulong key, int count) => Blocks.Apply(RandomDraws.Normal(0).Primitive, count, key);

    private static double InLanes(int count, Func<double, int, double> add)
    {
        var x = new double[8];
        for (int i = 0; i < count; i++) x[i % 8] = add(x[i % 8], i);
        return x[0] + x[1] + (x[2] + x[3]) + (x[4] + x[5] + (x[6] + x[7]));
    }
}
