using System.Numerics;
using Exact = MathNet.Numerics.Distributions;

namespace SmcPS.Tests;

public unsafe class RandomTests
{
    [Fact]
    [Trait("Category", "Bits")]
    public void EachLaneIsXoshiro256PlusPlus()
    {
        var lanes = new RandomLanes(7, 8, 9);
        ulong[] words = new Span<ulong>(&lanes, 32).ToArray();
        double* uniforms = stackalloc double[80];
        lanes.FillUniform(uniforms, 24);
        lanes.FillUniform(uniforms + 24, 56);
        for (int lane = 0; lane < 8; lane++)
        {
            (ulong a, ulong b, ulong c, ulong d) = (words[lane], words[8 + lane], words[16 + lane], words[24 + lane]);
            for (int i = lane; i < 80; i += 8)
            {
                Assert.Equal(Math.ScaleB(((BitOperations.RotateLeft(a + d, 23) + a) >> 12) + 0.5, -52), uniforms[i]);
                (a, b, c, d) = (a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), BitOperations.RotateLeft(b ^ d, 45));
            }
        }
    }

    [Fact]
    public void NormalDrawsFitInTheBodyAndTheTails()
    {
        const int Blocks = 100_000, Size = 512;
        const double Edge = 3;
        var tails = new List<double>();
        double* z = stackalloc double[Size];
        for (int block = 0; block < Blocks; block++)
        {
            new RandomLanes(1, 0, block).FillNormal(z, Size);
            for (int i = 0; i < Size; i++)
                if (Math.Abs(z[i]) > Edge) tails.Add(z[i]);
        }
        double mass = 2 * Phi(-Edge), expected = mass * Blocks * Size;
        Assert.InRange((tails.Count - expected) / Math.Sqrt(expected), -4.5, 4.5);
        GoodnessOfFit.ChiSquare([.. tails], x => x < 0 ? Phi(x) / mass : 1 - Phi(-x) / mass,
            Enumerable.Range(0, 12).SelectMany(i => new[] { Edge + i * 0.2, -Edge - i * 0.2 }));
        GoodnessOfFit.ChiSquare(Normals(2, 1_000_000), Phi, Enumerable.Range(-80, 161).Select(i => i * 0.05));
    }

    [Fact]
    public void TheExtremeBitsStayInsideTheUnitInterval()
    {
        Simd128 none = Simd128.Bits(0), all = Simd128.Bits(ulong.MaxValue);
        Assert.Equal(Math.ScaleB(1, -53), RandomBits.Uniform(none).First);
        Assert.Equal(Math.BitDecrement(1.0), RandomBits.Uniform(all).First);
        Assert.Equal(64 * Math.Log(2), ExponentialShape.Of(none).First, 1e-13);
        Assert.InRange(ExponentialShape.Of(all).First, 1e-18, 1e-15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(16)]
    [InlineData(512)]
    public void NormalDrawsAreIndependentAtALag(int lag)
    {
        double[] z = Normals(3, 200_000), squares = Array.ConvertAll(z, x => (x * x - 1) / Math.Sqrt(2));
        GoodnessOfFit.Uncorrelated(z, z.Skip(lag));
        GoodnessOfFit.Uncorrelated(squares, squares.Skip(lag));
        GoodnessOfFit.Uncorrelated(z, squares.Skip(lag));
    }

    [Theory]
    [InlineData(1, 0, 0)]
    [InlineData(0, 1, 0)]
    [InlineData(0, 0, 1)]
    [InlineData(1, -1, 0)]
    [InlineData(0, 1, -1)]
    public void NeighbouringStreamsAreIndependentFromTheirFirstDraws(int keyStride, int stepStride, int blockStride)
    {
        var first = new double[160_000];
        fixed (double* u = first)
        {
            for (int i = 0; i < first.Length / 8; i++)
                new RandomLanes((ulong)(i * keyStride), i * stepStride, i * blockStride).FillUniform(u + 8 * i, 8);
        }
        Assert.Equal(first.Length, first.Distinct().Count());
        double[] cells =
            [.. first.Chunk(16).SelectMany(two => Enumerable.Range(0, 8).Select(i => (Math.Floor(16 * two[i]) + two[8 + i]) / 16))];
        GoodnessOfFit.ChiSquare(cells, x => x, Enumerable.Range(1, 255).Select(i => i / 256.0));
    }

    [Fact]
    public void KeysDifferForEverySeedAndStream()
    {
        IEnumerable<int> range = Enumerable.Range(0, 200);
        ulong[] keys = [.. range.SelectMany(seed => range.Select(stream => RandomLanes.Key((ulong)seed, stream)))];
        Assert.Equal(2 * keys.Length, keys.Concat(keys.Select(key => RandomLanes.Key(key, 0))).Distinct().Count());
    }

    [Fact]
    public void TheSerialStreamFitsItsDistributions()
    {
        var random = new RandomStream(0);
        (double U, double Z, double K)[] draws =
            [.. Enumerable.Range(0, 50_000).Select(_ => (random.NextUniform(), random.NextNormal(), random.NextInt(7)))];
        GoodnessOfFit.ChiSquare([.. draws.Select(d => d.U)], x => x);
        GoodnessOfFit.ChiSquare([.. draws.Select(d => d.Z)], Phi);
        GoodnessOfFit.ChiSquare([.. draws.Select(d => d.K)], k => (k + 1) / 7);
    }

    private static double Phi(double x) => Exact.Normal.CDF(0, 1, x);

    private static double[] Normals(ulong key, int count) => Blocks.Apply(RandomDraws.Normal(0).Primitive, count, key);
}
