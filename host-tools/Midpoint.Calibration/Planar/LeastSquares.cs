using Midpoint.Geometry.Dense;

namespace Midpoint.Calibration.Planar;

/// <summary>Small linear least squares, on normal equations that are held as [AᵀA Aᵀb].</summary>
internal static class LeastSquares
{
    /// <param name="equation">A row of A, and then its b.</param>
    public static void AddEquation(this DenseMatrix system, ReadOnlySpan<double> equation, double weight)
    {
        for (int i = 0; i < system.Rows; i++)
        {
            Span<double> row = system.Row(i);
            double scale = weight * equation[i];
            for (int j = i; j < row.Length; j++)
            {
                row[j] += scale * equation[j];
            }
        }
    }

    /// <summary>False if the equations leave an unknown open. The system is used up.</summary>
    public static bool TrySolve(this DenseMatrix system, Span<double> solution)
    {
        int rank = Cholesky.Factor(system);
        for (int i = 0; i < solution.Length; i++)
        {
            solution[i] = system.Row(i)[^1];
        }

        Cholesky.SolveUpper(system, solution);
        return rank == solution.Length && double.IsFinite(solution[0]);
    }
}
