using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Geometry.Inertial;

/// <summary>A 3x3 sum whose columns are SIMD vectors, with the fourth lane unused.</summary>
internal struct WideMatrix
{
    private Vector256<double> _x, _y, _z;

    public readonly Matrix3D Value => new(new(_x[0], _y[0], _z[0]), new(_x[1], _y[1], _z[1]), new(_x[2], _y[2], _z[2]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Widen(in Vector3D v) => Vector256.Create(v.X, v.Y, v.Z, 0);

    public void Set(in Matrix3D m)
    {
        _x = Vector256.Create(m.Row0.X, m.Row1.X, m.Row2.X, 0);
        _y = Vector256.Create(m.Row0.Y, m.Row1.Y, m.Row2.Y, 0);
        _z = Vector256.Create(m.Row0.Z, m.Row1.Z, m.Row2.Z, 0);
    }

    public void SetScaled(in WideMatrix m, double scale)
    {
        _x = m._x * scale;
        _y = m._y * scale;
        _z = m._z * scale;
    }

    /// <summary>this = [v] m.</summary>
    public void SetCross(in Vector3D v, in WideMatrix m)
    {
        Vector256<double> byX = Vector256.Create(0, v.Z, -v.Y, 0), byY = Vector256.Create(-v.Z, 0, v.X, 0);
        Vector256<double> byZ = Vector256.Create(v.Y, -v.X, 0, 0);
        _x = byX * m._x[0] + byY * m._x[1] + byZ * m._x[2];
        _y = byX * m._y[0] + byY * m._y[1] + byZ * m._y[2];
        _z = byX * m._z[0] + byY * m._z[1] + byZ * m._z[2];
    }

    /// <summary>this += weight m.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in WideMatrix m, double weight)
    {
        _x += m._x * weight;
        _y += m._y * weight;
        _z += m._z * weight;
    }

    /// <summary>this += a bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddOuter(Vector256<double> a, in Vector3D b)
    {
        _x += a * b.X;
        _y += a * b.Y;
        _z += a * b.Z;
    }

    /// <summary>this += weight a bᵀ.</summary>
    public void AddProduct(in WideMatrix a, in WideMatrix b, double weight)
    {
        _x += (a._x * b._x[0] + a._y * b._y[0] + a._z * b._z[0]) * weight;
        _y += (a._x * b._x[1] + a._y * b._y[1] + a._z * b._z[1]) * weight;
        _z += (a._x * b._x[2] + a._y * b._y[2] + a._z * b._z[2]) * weight;
    }
}
