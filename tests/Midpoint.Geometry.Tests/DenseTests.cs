using Midpoint.Geometry.Dense;

namespace Midpoint.Geometry.Tests;

public class DenseTests
{
    public static TheoryData<int> Sizes => [1, 3, 7, 8, 9, 16, 23, 61];

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Products_and_transposes_equal_plain_loops(int size)
    {
        DenseMatrix a = Random(size + 2, size), b = Random(size + 2, size + 5), product = new(), transpose = new();
        DenseKernels.TransposeMultiply(a, b, product);
        transpose.TransposeFrom(a);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < b.Columns; j++)
            {
                Assert.Equal(Enumerable.Range(0, a.Rows).Sum(k => a[k, i] * b[k, j]), product[i, j], 1e-12);
            }

            Assert.Equal(Enumerable.Range(0, a.Rows).Select(k => a[k, i]), transpose.Row(i).ToArray());
        }
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Cholesky_solves_whatever_the_units(int size)
    {
        DenseMatrix a = Random(2 * size + 3, size), factor = new();
        double[] units = [.. Enumerable.Range(0, size).Select(i => Math.Pow(10, i % 17 - 8))];
        for (int i = 0; i < a.Rows * size; i++)
        {
            a[i / size, i % size] *= units[i % size];
        }

        DenseKernels.Gram(a, factor);
        factor.MirrorUpper();
        double[] x = [.. units.Select(unit => 1 / unit)],
            b = [.. Enumerable.Range(0, size).Select(i => DenseKernels.Dot(factor.Row(i), x))];
        Assert.Equal(size, Cholesky.Factor(factor));
        Cholesky.SolveLower(factor, b);
        Cholesky.SolveUpper(factor, b);
        Assert.All(b.Zip(units), pair => Assert.Equal(1, pair.First * pair.Second, 1e-10));
    }

    [Theory]
    [InlineData(5, 3, 0)]
    [InlineData(43, 15, 19)]
    [InlineData(40, 9, 39)]
    public void Many_right_hand_sides_are_solved_as_each_one_is(int size, int sides, int zeros)
    {
        DenseMatrix factor = new(), all = Random(size, sides), each = new();
        DenseKernels.Gram(Random(2 * size, size + 1), factor);
        factor.Reshape(size, size + 1);
        Cholesky.Factor(factor);
        all.Values[..(zeros * all.Stride)].Clear();
        each.TransposeFrom(all);

        Cholesky.SolveLower(factor, all);

        for (int side = 0; side < sides; side++)
        {
            Cholesky.SolveLower(factor, each.Row(side));
            Assert.All(Enumerable.Range(0, size), row => Assert.Equal(each[side, row], all[row, side], 1e-12));
        }

        Assert.False(all.Values[(size * all.Stride)..].ContainsAnyExcept(0));
    }

    [Fact]
    public void A_direction_without_information_gets_a_row_of_zeros()
    {
        DenseMatrix a = Random(30, 12), normal = new(), factor = new(), again = new();
        for (int row = 0; row < a.Rows; row++)
        {
            (a[row, 4], a[row, 9]) = (0, a[row, 1] - 2 * a[row, 2]);
        }

        DenseKernels.Gram(a, normal);
        factor.CopyFrom(normal);
        Assert.Equal(10, Cholesky.Factor(factor));
        Assert.All(factor.Row(9).ToArray(), value => Assert.Equal(0, value));
        DenseKernels.Gram(factor, again);
        for (int i = 0; i < 12; i++)
        {
            for (int j = i; j < 12; j++)
            {
                Assert.Equal(normal[i, j], again[i, j], 1e-11);
            }
        }
    }

    private static DenseMatrix Random(int rows, int columns)
    {
        var random = new Random(rows * 100 + columns);
        var matrix = new DenseMatrix(rows, columns);
        for (int i = 0; i < rows * columns; i++)
        {
            matrix[i / columns, i % columns] = random.NextDouble() * 2 - 1;
        }

        return matrix;
    }
}
