namespace Midpoint.Geometry;

/// <summary>The eigenvalues and eigenvectors of a symmetric 3x3 matrix, by Jacobi's rotations. It allocates nothing.</summary>
/// <remarks>The cyclic Jacobi method: Golub and Van Loan, "Matrix Computations", 4th edition, section 8.5.</remarks>
public static class SymmetricEigen
{
    /// <summary>A sweep rotates each of the three pairs of axes once.</summary>
    private const int Pairs = 3, MostSweeps = 20;

    /// <summary>The eigenvalues, largest first.</summary>
    /// <param name="vectors">A rotation matrix with the matching eigenvectors as its rows.</param>
    public static Vector3D Decompose(in Matrix3D matrix, out Matrix3D vectors)
    {
        Span<Vector3D> axes = [Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ];
        double negligible = 1e-16 * matrix.Norm;
        for (int turn = 0, quiet = 0; turn < MostSweeps * Pairs && quiet < Pairs; turn++)
        {
            // The pairs come as (0, 1), (0, 2), (1, 2), and each turn leaves the larger value first, so this also sorts.
            ref Vector3D a = ref axes[turn % 3 / 2], b = ref axes[turn % 3 == 0 ? 1 : 2];
            double coupling = a.Dot(matrix * b), difference = a.Dot(matrix * a) - b.Dot(matrix * b);
            if (Math.Abs(coupling) <= negligible && difference >= -negligible)
            {
                quiet++;
                continue;
            }

            var (sine, cosine) = Math.SinCos(0.5 * Math.Atan2(2 * coupling, difference));
            (a, b, quiet) = (a * cosine + b * sine, b * cosine - a * sine, 0);
        }

        vectors = new Matrix3D(axes[0], axes[1], axes[2]);
        return new Vector3D(axes[0].Dot(matrix * axes[0]), axes[1].Dot(matrix * axes[1]), axes[2].Dot(matrix * axes[2]));
    }
}
