using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Geometry.Inertial;

/// <summary>A 3x3 sum whose columns are SIMD vectors, with the fourth lane unused.</summary>
internal struct WideMatrix
{
    private Vector256<double> x, y, z;

    public readonly Matrix3D Value => new(new(x[0], y[0], z[0]), new(x[1], y[1], z[1]), new(x[2], y[2], z[2]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Widen(in Vector3D v) => Vector256.Create(v.X, v.Y, v.Z, 0);

    public void Set(in Matrix3D m)
    {
        x = Vector256.Create(m.Row0.X, m.Row1.X, m.Row2.X, 0);
        y = Vector256.Create(m.Row0.Y, m.Row1.Y, m.Row2.Y, 0);
        z = Vector256.Create(m.Row0.Z, m.Row1.Z, m.Row2.Z, 0);
    }

    public void SetScaled(in WideMatrix m, double scale)
    {
        x = m.x * scale;
        y = m.y * scale;
        z = m.z * scale;
    }

    /// <summary>this = [v] m.</summary>
    public void SetCross(in Vector3D v, in WideMatrix m)
    {
        Vector256<double> byX = Vector256.Create(0, v.Z, -v.Y, 0), byY = Vector256.Create(-v.Z, 0, v.X, 0);
        Vector256<double> byZ = Vector256.Create(v.Y, -v.X, 0, 0);
        x = byX * m.x[0] + byY * m.x[1] + byZ * m.x[2];
        y = byX * m.y[0] + byY * m.y[1] + byZ * m.y[2];
        z = byX * m.z[0] + byY * m.z[1] + byZ * m.z[2];
    }

    /// <summary>this += weight m.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in WideMatrix m, double weight)
    {
        x += m.x * weight;
        y += m.y * weight;
        z += m.z * weight;
    }

    /// <summary>this += a bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddOuter(Vector256<double> a, in Vector3D b)
    {
        x += a * b.X;
        y += a * b.Y;
        z += a * b.Z;
    }

    /// <summary>this += weight a bᵀ.</summary>
    public void AddProduct(in WideMatrix a, in WideMatrix b, double weight)
    {
        x += (a.x * b.x[0] + a.y * b.y[0] + a.z * b.z[0]) * weight;
        y += (a.x * b.x[1] + a.y * b.y[1] + a.z * b.z[1]) * weight;
        z += (a.x * b.x[2] + a.y * b.y[2] + a.z * b.z[2]) * weight;
    }
}
