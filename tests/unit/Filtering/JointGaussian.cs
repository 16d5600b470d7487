using MathNet.Numerics.LinearAlgebra;

namespace SmcPS.Tests;

/// <summary>A random vector model with gaps in its data, solved with no recursion: by conditioning the joint normal of all its steps.</summary>
internal sealed class JointGaussian
{
    public const int Rows = 6;
    public const int Ahead = 2;
    private const int Steps = Rows + Ahead;

    private readonly double[][] cells;
    private readonly Vector<double> mean;
    private readonly Matrix<double> covariance;

    /// <summary>With <paramref name="singular"/>, the initial and transition covariances have a random rank, which may be 0.</summary>
    public JointGaussian(int seed, bool singular)
    {
        var random = new Random(seed);
        (Width, Seen) = (random.Next(1, 5), random.Next(1, 5));
        Matrix<double> m = Draw(Width, Width) * 0.8, h = Draw(Seen, Width), start = Draw(Width, 1), drift = Draw(Width, 1), bias = Draw(Seen, 1);
        Matrix<double> p = Covariance(Width, singular), q = Covariance(Width, singular), r = Covariance(Seen, false);
        Model = SmcModel.FromMatrices(new()
        {
            TransitionMatrix = m,
            TransitionOffset = drift,
            TransitionCovariance = q,
            ObservationMatrix = h,
            ObservationOffset = bias,
            ObservationCovariance = r,
            InitialMean = start,
            InitialCovariance = p,
        });
        cells = [.. Enumerable.Range(0, Seen).Select(_ => Draw(Rows, 1).Enumerate().Select(y => random.Next(3) == 0 ? double.NaN : 2 * y).ToArray())];
        Data = SmcData.FromColumns([.. Model.Observations.Zip(cells)]);

        // Every value is linear in independent noises, laid out as the values are: the state and then the observations of each step.
        int size = Width + Seen;
        Matrix<double> effects = Matrix<double>.Build.Dense(Steps * size, Steps * size), noise = effects.Clone(), level = Draw(Steps * size, 1);
        Matrix<double> state = Matrix<double>.Build.Dense(Width, Steps * size), centre = start;
        for (int step = 0, at = 0; step < Steps; step++, at += size, state = m * state, centre = m * centre + drift)
        {
            state.SetSubMatrix(0, at, Matrix<double>.Build.DenseIdentity(Width));
            effects.SetSubMatrix(at, 0, state.Stack(h * state));
            effects.SetSubMatrix(at + Width, at + Width, Matrix<double>.Build.DenseIdentity(Seen));
            noise.SetSubMatrix(at, at, (step == 0 ? p : q).DiagonalStack(r));
            level.SetSubMatrix(at, 0, centre.Stack(h * centre + bias));
        }
        (mean, covariance) = (level.Column(0), effects * noise * effects.Transpose());

        Matrix<double> Draw(int rows, int columns) => Matrix<double>.Build.Dense(rows, columns, (_, _) => 2 * random.NextDouble() - 1);

        Matrix<double> Covariance(int side, bool mayBeSingular)
        {
            int rank = mayBeSingular ? random.Next(side + 1) : side + 2;
            Matrix<double> root = rank == 0 ? Draw(side, 1) * 0 : Draw(side, rank);
            return root * root.Transpose() + Matrix<double>.Build.DenseIdentity(side) * (mayBeSingular ? 0 : 0.3);
        }
    }

    public int Width { get; }

    public int Seen { get; }

    public SmcModel Model { get; }

    public SmcData Data { get; }

    public double LogLikelihood
    {
        get
        {
            (int[] known, Vector<double> surprise) = Evidence(Rows - 1);
            Matrix<double> spread = Part(known, known);
            return -0.5 * (known.Length * Math.Log(2 * Math.PI) + spread.Cholesky().DeterminantLn + surprise * spread.Solve(surprise));
        }
    }

    /// <summary>The state and then the observations of a step, given the rows up to <paramref name="lastRow"/>.</summary>
    public (Vector<double> Mean, Matrix<double> Covariance) Given(int step, int lastRow)
    {
        int[] wanted = [.. Enumerable.Range(step * (Width + Seen), Width + Seen)];
        (int[] known, Vector<double> surprise) = Evidence(lastRow);
        Vector<double> prior = mean.SubVector(wanted[0], wanted.Length);
        if (known.Length == 0) return (prior, Part(wanted, wanted));
        Matrix<double> gain = Part(known, known).Solve(Part(known, wanted)).Transpose();
        return (prior + gain * surprise, Part(wanted, wanted) - gain * Part(known, wanted));
    }

    private (int[] Known, Vector<double> Surprise) Evidence(int lastRow)
    {
        (int Index, double Value)[] present = [.. Enumerable.Range(0, lastRow + 1)
            .SelectMany(row => cells.Select((column, i) => (Index: row * (Width + Seen) + Width + i, Value: column[row])))
            .Where(cell => !double.IsNaN(cell.Value))];
        Vector<double> residuals = Vector<double>.Build.DenseOfEnumerable(present.Select(cell => cell.Value - mean[cell.Index]));
        return ([.. present.Select(cell => cell.Index)], residuals);
    }

    private Matrix<double> Part(int[] rows, int[] columns) =>
        Matrix<double>.Build.Dense(rows.Length, columns.Length, (i, j) => covariance[rows[i], columns[j]]);
}
