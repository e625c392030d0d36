using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Geometry.Dense;

/// <summary>The factorisation H = UᵀU of a positive semi-definite matrix, and the solves that use it.</summary>
/// <remarks>
/// Blocked and left-looking, without pivoting: Golub and Van Loan, "Matrix Computations", 4th edition, section 4.2.
/// </remarks>
public static unsafe class Cholesky
{
    private const int Tile = DenseMatrix.Tile;

    /// <summary>
    /// A pivot that has lost this much of its diagonal entry holds only rounding. The test does not depend on units.
    /// </summary>
    private const double RelativeTolerance = 1e-14;

    /// <summary>
    /// Replaces the upper triangle of the leading square of <paramref name="matrix"/> by U and its lower triangle by zeros.
    /// Columns to the right of the square are right-hand sides B, and become U⁻ᵀB. A direction with no information
    /// gets a row of zeros, which the solves pass over. Zeros at the top of a column stay zeros and cost nothing, so a banded
    /// matrix is quick.
    /// </summary>
    /// <returns>The rank.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Factor(DenseMatrix matrix)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(matrix.Columns, matrix.Rows);
        int size = matrix.Rows, stride = matrix.Stride, width = DenseMatrix.Padded(matrix.Columns), rank = 0;
        double* origin = matrix.Pointer;
        double* floors = stackalloc double[Tile];
        Span<int> starts = width <= 8192 ? stackalloc int[width / Tile] : new int[width / Tile];
        for (int column = 0; column < width; column += Tile)
        {
            starts[column / Tile] = FirstRow(origin + column, stride, Math.Min(column, size));
        }

        for (int top = 0; top < size; top += Tile)
        {
            int height = Math.Min(Tile, size - top);
            double* panel = origin + top * stride;
            for (int i = 0; i < height; i++)
            {
                floors[i] = RelativeTolerance * panel[i * stride + top + i];
            }

            for (int column = top; column < width; column += Tile)
            {
                int start = Math.Max(starts[top / Tile], starts[column / Tile]);
                if (start < top)
                {
                    double* rows = origin + start * stride;
                    TileProduct.Add(rows + top, stride, rows + column, stride, top - start, -1, panel + column, stride);
                }
            }

            for (int i = 0; i < height; i++)
            {
                bool hasPivot = FinishRow(panel + top, stride, width - top, i, floors[i]);
                rank += hasPivot ? 1 : 0;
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

    /// <summary>Replaces B by the Y with UᵀY = B. Leading rows of zeros cost nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolveLower(DenseMatrix factor, DenseMatrix b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Rows, factor.Rows);
        int size = b.Rows, stride = factor.Stride;
        for (int column = 0; column < b.Columns; column += Tile)
        {
            double* sides = b.Pointer + column;
            int first = FirstRow(sides, b.Stride, size);
            for (int top = first & -Tile; top < size; top += Tile)
            {
                double* panel = sides + top * b.Stride, diagonal = factor.Pointer + top * stride + top;
                if (first < top)
                {
                    TileProduct.Add(
                        factor.Pointer + first * stride + top, stride, sides + first * b.Stride, b.Stride, top - first, -1,
                        panel, b.Stride);
                }

                // Beyond the last row, the product has run into the factor's right-hand sides.
                for (int i = 0; i < Tile; i++)
                {
                    Vector512<double> sum = Vector512.Load(panel + i * b.Stride);
                    double pivot = top + i < size ? diagonal[i * stride + i] : 0;
                    for (int k = 0; k < i; k++)
                    {
                        sum -= Vector512.Load(panel + k * b.Stride) * diagonal[k * stride + i];
                    }

                    (pivot == 0 ? default : sum * (1 / pivot)).Store(panel + i * b.Stride);
                }
            }
        }
    }

    /// <summary>The first of some rows in which a column of tiles has anything but zeros.</summary>
    private static int FirstRow(double* column, nint stride, int rows)
    {
        int row = 0;
        while (row < rows && Vector512.Load(column + row * stride) == Vector512<double>.Zero)
        {
            row++;
        }

        return row;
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

        double* weights = stackalloc double[Tile];
        for (int k = 0; k < index; k++)
        {
            weights[k] = -panel[k * stride + index];
        }

        double scale = 1 / Math.Sqrt(pivot);
        for (int column = 0; column < width; column += Tile)
        {
            Vector512<double> sum = Vector512.Load(row + column);
            for (int k = 0; k < index; k++)
            {
                sum = Vector512.MultiplyAddEstimate(Vector512.Create(weights[k]), Vector512.Load(panel + k * stride + column), sum);
            }

            (sum * scale).Store(row + column);
        }

        return true;
    }
}
