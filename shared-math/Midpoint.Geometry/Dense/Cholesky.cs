using System.Numerics;
using System.Runtime.CompilerServices;

namespace Midpoint.Geometry.Dense;

/// <summary>The factorisation H = UᵀU of a positive semi-definite matrix, and the solves that use it.</summary>
public static unsafe class Cholesky
{
    private const int Tile = DenseMatrix.Tile;

    /// <summary>A pivot that has lost this much of its diagonal entry holds only rounding. The test does not depend on units.</summary>
    private const double RelativeTolerance = 1e-14;

    /// <summary>
    /// Replaces the upper triangle of the leading square of <paramref name="matrix"/> by U and its lower triangle by zeros.
    /// Columns to the right of the square are right-hand sides B, and become U⁻ᵀB. A direction with no information
    /// gets a row of zeros, which the solves pass over.
    /// </summary>
    /// <returns>The rank.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Factor(DenseMatrix matrix)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(matrix.Columns, matrix.Rows);
        int size = matrix.Rows, stride = matrix.Stride, rank = 0;
        double* origin = matrix.Pointer;
        double* floors = stackalloc double[Tile];
        for (int top = 0; top < size; top += Tile)
        {
            int height = Math.Min(Tile, size - top);
            double* panel = origin + top * stride;
            for (int i = 0; i < height; i++)
            {
                floors[i] = RelativeTolerance * panel[i * stride + top + i];
            }

            for (int column = top; column < stride && top > 0; column += Tile)
            {
                TileProduct.Add(origin + top, stride, origin + column, stride, top, -1, panel + column, stride);
            }

            for (int i = 0; i < height; i++)
            {
                rank += FinishRow(panel + top, stride, stride - top, i, floors[i]) ? 1 : 0;
                new Span<double>(panel + i * stride, top + i).Clear();
            }

            new Span<double>(panel + height * stride, (Tile - height) * stride).Clear();
        }

        return rank;
    }

    /// <summary>Replaces y by the x with U x = y.</summary>
    public static void SolveUpper(DenseMatrix factor, Span<double> y)
    {
        for (int i = y.Length - 1; i >= 0; i--)
        {
            Span<double> row = factor.Row(i);
            y[i] = row[i] == 0 ? 0 : (y[i] - DenseKernels.Dot(row[(i + 1)..y.Length], y[(i + 1)..])) / row[i];
        }
    }

    /// <summary>Replaces b by the y with Uᵀy = b. Leading zeros in b cost nothing.</summary>
    public static void SolveLower(DenseMatrix factor, Span<double> b)
    {
        for (int i = 0; i < b.Length; i++)
        {
            if (b[i] != 0)
            {
                Span<double> row = factor.Row(i);
                b[i] = row[i] == 0 ? 0 : b[i] / row[i];
                DenseKernels.AddScaled(-b[i], row[(i + 1)..b.Length], b[(i + 1)..]);
            }
        }
    }

    /// <summary>Takes the panel's finished rows out of its row <paramref name="index"/>, and scales that by its pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool FinishRow(double* panel, nint stride, int width, int index, double floor)
    {
        double* row = panel + index * stride;
        double pivot = row[index];
        for (int k = 0; k < index; k++)
        {
            pivot -= panel[k * stride + index] * panel[k * stride + index];
        }

        if (!(pivot > floor && pivot > 0))
        {
            new Span<double>(row, width).Clear();
            return false;
        }

        var scale = new Vector<double>(1 / Math.Sqrt(pivot));
        for (int column = 0; column < width; column += Vector<double>.Count)
        {
            Vector<double> sum = Vector.Load(row + column);
            for (double* above = panel; above < row; above += stride)
            {
                sum -= new Vector<double>(above[index]) * Vector.Load(above + column);
            }

            (sum * scale).Store(row + column);
        }

        return true;
    }
}
