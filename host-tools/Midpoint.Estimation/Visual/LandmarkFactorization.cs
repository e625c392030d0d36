using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Visual;

/// <summary>The Cholesky factor L of a landmark's own 3x3 block, and what else its step needs.</summary>
internal struct LandmarkFactorization
{
    /// <summary>The directions in which the first two unknowns move the landmark's direction.</summary>
    public Vector3D First, Second;

    /// <summary>L⁻¹ times the landmark's gradient.</summary>
    public Vector3D Pull;

    /// <summary>The weight that was given to the guessed depth.</summary>
    public double GuessWeight;

    /// <summary>Where its rows of Z start in the term's store; negative if it took no part.</summary>
    public int Couplings;

    /// <summary>The squared whitened residual that is left once the landmark has taken its own step.</summary>
    public double Misfit;

    /// <summary>The degrees of freedom of <see cref="Misfit"/>.</summary>
    public int Freedom;

    /// <summary>The landmark before its last step.</summary>
    public (Vector3D Origin, Vector3D Direction, double InverseDepth) Saved;

    private double _inverse0, _inverse1, _inverse2, _l10, _l20, _l21;

    /// <summary>Factors the symmetric matrix with these rows, and returns the last pivot before it is rooted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Factor(Vector3D row0, Vector3D row1, double corner)
    {
        _inverse0 = 1 / Math.Sqrt(row0.X);
        (_l10, _l20) = (row0.Y * _inverse0, row0.Z * _inverse0);
        _inverse1 = 1 / Math.Sqrt(row1.Y - _l10 * _l10);
        _l21 = (row1.Z - _l10 * _l20) * _inverse1;
        double pivot = corner - _l20 * _l20 - _l21 * _l21;
        _inverse2 = 1 / Math.Sqrt(pivot);
        return pivot;
    }

    /// <summary>L⁻¹b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector3D SolveLower(Vector3D b)
    {
        double x = b.X * _inverse0, y = (b.Y - _l10 * x) * _inverse1;
        return new Vector3D(x, y, (b.Z - _l20 * x - _l21 * y) * _inverse2);
    }

    /// <summary>Replaces eight vectors (x, y, z), lane by lane, by L⁻ᵀL⁻¹ times them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Solve(ref Vector512<double> x, ref Vector512<double> y, ref Vector512<double> z)
    {
        x *= _inverse0;
        y = (y - x * _l10) * _inverse1;
        z = (z - x * _l20 - y * _l21) * (_inverse2 * _inverse2);
        y = (y - z * _l21) * _inverse1;
        x = (x - y * _l10 - z * _l20) * _inverse0;
    }

    /// <summary>L⁻ᵀb.</summary>
    public readonly Vector3D SolveUpper(Vector3D b)
    {
        double z = b.Z * _inverse2, y = (b.Y - _l21 * z) * _inverse1;
        return new Vector3D((b.X - _l10 * y - _l20 * z) * _inverse0, y, z);
    }
}
