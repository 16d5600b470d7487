namespace SmcPS.Tests;

/// <summary>Runs primitives and formulas on arrays in the plainest way, apart from the kernel compiler.</summary>
internal static unsafe class Blocks
{
    /// <summary>Applies a primitive in place of its first argument, which is allowed. An argument of one element is shared.</summary>
    public static double[] Apply(Primitive primitive, int count, ulong key, params double[][] arguments)
    {
        const int Size = Primitive.BlockSize;
        var results = new double[count];
        double* memory = stackalloc double[(arguments.Length + 1) * Size];
        Operand* operands = stackalloc Operand[arguments.Length + 1];
        for (int start = 0; start < count; start += Size)
        {
            int length = Math.Min(Size, count - start), padded = (length + Primitive.Lanes - 1) & -Primitive.Lanes;
            for (int a = 0; a < arguments.Length; a++)
            {
                bool shared = arguments[a].Length == 1;
                var values = new Span<double>(memory + a * Size, padded);
                values.Fill(shared ? arguments[a][0] : double.NaN);
                if (!shared) arguments[a].AsSpan(start, length).CopyTo(values);
                operands[a] = new Operand(memory + a * Size, shared ? 0 : -1);
            }
            double* result = arguments.Length > 0 && arguments[0].Length > 1 ? memory : memory + arguments.Length * Size;
            var random = new RandomLanes(key, 0, start / Size);
            primitive.Apply(operands, result, padded, &random);
            new Span<double>(result, length).CopyTo(results.AsSpan(start));
        }
        return results;
    }

    public static double[] Apply(Op op, params double[][] arguments) => Apply(Elementary.For(op), arguments.Max(a => a.Length), 0, arguments);

    /// <summary>A formula's value for each of <paramref name="count"/> particles, with the given state variables.</summary>
    public static double[] Evaluate(Node formula, int count, params double[][] state)
    {
        var values = new Dictionary<Node, double[]>();
        foreach (Node node in Graph.Order(formula))
        {
            values[node] = node.Op switch
            {
                Op.Constant => [node.Value],
                Op.State => state[node.Index],
                _ => Apply(node.Op == Op.Call ? node.Primitive : Elementary.For(node.Op), node.Varies ? count : 1, (ulong)values.Count,
                    Array.ConvertAll(node.Arguments, argument => values[argument])),
            };
        }
        return values[formula].Length == count ? values[formula] : [.. Enumerable.Repeat(values[formula][0], count)];
    }

    public static double Value(Node formula) => Evaluate(formula, 1)[0];

    public static Node[] Constants(double[] values) => Array.ConvertAll(values, Node.Constant);

    public static Node[] States(int count, int first = 0) => [.. Enumerable.Range(first, count).Select(Node.State)];

    /// <summary>A hash of the bits. NaNs count as one value, since their sign differs between processors.</summary>
    public static ulong Hash(IEnumerable<double> values) => values.Aggregate(0UL, (hash, x) =>
        RandomLanes.Key(hash, double.IsNaN(x) ? -1 : BitConverter.DoubleToInt64Bits(x)));
}
