namespace Midpoint.Geometry;

/// <summary>The orthogonal Procrustes problem.</summary>
/// <remarks>
/// Also Wahba's problem. This is the solution by singular vectors of Umeyama, "Least-Squares Estimation of Transformation
/// Parameters Between Two Point Patterns", 1991.
/// </remarks>
public static class NearestRotation
{
    /// <summary>The R that maximises trace(RᵀM). For M = Σ a bᵀ it is the rotation that best turns each b into its a.</summary>
    public static Rotation To(in Matrix3D matrix)
    {
        SymmetricEigen.Decompose(matrix.Transposed() * matrix, out Matrix3D right);
        Vector3D first = matrix * right.Row0, second = matrix * right.Row1;
        if (!(first.SquaredLength > 0))
        {
            return Rotation.Identity;
        }

        Vector3D normal = first.Cross(second);
        if (normal.Length <= 1e-12 * first.SquaredLength)
        {
            return Rotation.Between(right.Row0, first);
        }

        (first, normal) = (first.Normalized(), normal.Normalized());
        return Rotation.FromMatrix(Matrix3D.FromColumns(first, normal.Cross(first), normal) * right);
    }
}
