using System.Runtime.CompilerServices;

namespace Midpoint.Geometry;

/// <summary>
/// A rotation, held as a Hamilton quaternion of unit length. Errors perturb on the right: R Exp(dθ).
/// <c>default</c> is not a rotation: start from <see cref="Identity"/>.
/// </summary>
/// <remarks>
/// The notation is that of Forster et al., "On-Manifold Preintegration for Real-Time Visual-Inertial Odometry", 2017, section III.
/// </remarks>
public readonly record struct Rotation
{
    /// <summary>The squared angles under which a Taylor series takes the place of the closed form.</summary>
    private const double ExpSeriesLimit = 1e-3, JacobianSeriesLimit = 1e-6;

    private Rotation(double w, double x, double y, double z) => (W, X, Y, Z) = (w, x, y, z);

    /// <summary>No rotation.</summary>
    public static Rotation Identity => new(1, 0, 0, 0);

    /// <summary>The quaternion's scalar part.</summary>
    public double W { get; }

    /// <summary>The quaternion's i part.</summary>
    public double X { get; }

    /// <summary>The quaternion's j part.</summary>
    public double Y { get; }

    /// <summary>The quaternion's k part.</summary>
    public double Z { get; }

    /// <summary>The angle turned, in radians from 0 to pi.</summary>
    public double Angle => 2 * Math.Atan2(Vector.Length, Math.Abs(W));

    /// <summary>The angle about the fixed z axis that remains once the tilt is taken out by the shortest arc.</summary>
    public double Yaw => Math.IEEERemainder(2 * Math.Atan2(Z, W), 2 * Math.PI);

    private Vector3D Vector => new(X, Y, Z);

    /// <summary>Composition: <c>aFromB * bFromC</c> is <c>aFromC</c>.</summary>
    public static Rotation operator *(in Rotation a, in Rotation b)
    {
        double w = a.W * b.W - a.X * b.X - a.Y * b.Y - a.Z * b.Z;
        double x = a.W * b.X + a.X * b.W + a.Y * b.Z - a.Z * b.Y;
        double y = a.W * b.Y - a.X * b.Z + a.Y * b.W + a.Z * b.X;
        double z = a.W * b.Z + a.X * b.Y - a.Y * b.X + a.Z * b.W;

        // One Newton step towards unit length keeps rounding from building up over long products.
        double scale = 1.5 - 0.5 * (w * w + x * x + y * y + z * z);
        return new(w * scale, x * scale, y * scale, z * scale);
    }

    /// <summary>Rotates a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3D operator *(in Rotation rotation, Vector3D v)
    {
        Vector3D twice = rotation.Vector.Cross(v) * 2;
        return v + twice * rotation.W + rotation.Vector.Cross(twice);
    }

    /// <summary>The rotation of a quaternion of any non-zero length.</summary>
    public static Rotation FromQuaternion(double w, double x, double y, double z)
    {
        double scale = 1 / Math.Sqrt(w * w + x * x + y * y + z * z);
        return new(w * scale, x * scale, y * scale, z * scale);
    }

    /// <summary>The rotation of a matrix that is orthonormal up to rounding, with a positive determinant.</summary>
    /// <remarks>It builds on the largest component, as in Shepperd, "Quaternion from Rotation Matrix", 1978.</remarks>
    public static Rotation FromMatrix(in Matrix3D m)
    {
        var (a, b, c) = m;
        double trace = m.Trace;
        if (trace > 0)
        {
            return FromQuaternion(1 + trace, c.Y - b.Z, a.Z - c.X, b.X - a.Y);
        }

        if (a.X >= b.Y && a.X >= c.Z)
        {
            return FromQuaternion(c.Y - b.Z, 1 + 2 * a.X - trace, a.Y + b.X, a.Z + c.X);
        }

        return b.Y >= c.Z
            ? FromQuaternion(a.Z - c.X, a.Y + b.X, 1 + 2 * b.Y - trace, b.Z + c.Y)
            : FromQuaternion(b.X - a.Y, a.Z + c.X, b.Z + c.Y, 1 + 2 * c.Z - trace);
    }

    /// <summary>The shortest rotation that turns one direction into another.</summary>
    public static Rotation Between(Vector3D from, Vector3D to)
    {
        Vector3D axis = from.Cross(to);
        bool parallel = axis.SquaredLength < 1e-24 * from.SquaredLength * to.SquaredLength;
        return Exp((parallel ? from.AnyPerpendicular() : axis.Normalized()) * from.AngleTo(to));
    }

    /// <summary>The rotation about a vector by its length in radians.</summary>
    public static Rotation Exp(Vector3D rotationVector)
    {
        double squared = rotationVector.SquaredLength;
        double cosine, sineOverAngle;
        if (squared < ExpSeriesLimit)
        {
            cosine = 1 + squared * (-1.0 / 8 + squared * (1.0 / 384 - squared * (1.0 / 46080)));
            sineOverAngle = 0.5 + squared * (-1.0 / 48 + squared * (1.0 / 3840 - squared * (1.0 / 645120)));
        }
        else
        {
            double angle = Math.Sqrt(squared);
            cosine = Math.Cos(angle / 2);
            sineOverAngle = Math.Sin(angle / 2) / angle;
        }

        Vector3D v = rotationVector * sineOverAngle;
        return new(cosine, v.X, v.Y, v.Z);
    }

    /// <summary>The point at <paramref name="fraction"/> of the shortest arc from one rotation to another.</summary>
    public static Rotation Interpolate(in Rotation from, in Rotation to, double fraction) =>
        from * Exp((from.Inverse() * to).Log() * fraction);

    /// <summary>The matrix J for which Exp(φ + d) ≈ Exp(φ) Exp(J d).</summary>
    /// <remarks>Forster et al., "On-Manifold Preintegration for Real-Time Visual-Inertial Odometry", 2017, equation 8.</remarks>
    public static Matrix3D RightJacobian(Vector3D rotationVector)
    {
        double squared = rotationVector.SquaredLength, angle = Math.Sqrt(squared);
        double first = squared < JacobianSeriesLimit ? 0.5 - squared / 24 : (1 - Math.Cos(angle)) / squared;
        double second = squared < JacobianSeriesLimit ? 1.0 / 6 - squared / 120 : (angle - Math.Sin(angle)) / (squared * angle);
        var skew = Matrix3D.Skew(rotationVector);
        return Matrix3D.Identity - skew * first + skew * skew * second;
    }

    /// <summary>The inverse of <see cref="RightJacobian"/>, for angles under 2 pi.</summary>
    public static Matrix3D InverseRightJacobian(Vector3D rotationVector)
    {
        double squared = rotationVector.SquaredLength, angle = Math.Sqrt(squared);
        double second =
            squared < JacobianSeriesLimit ? 1.0 / 12 + squared / 720 : 1 / squared - 1 / (2 * angle * Math.Tan(angle / 2));
        var skew = Matrix3D.Skew(rotationVector);
        return Matrix3D.Identity + skew * 0.5 + skew * skew * second;
    }

    /// <summary>The rotation vector, of length at most pi: the inverse of <see cref="Exp"/>.</summary>
    public Vector3D Log()
    {
        double sine = Vector.Length;
        double scale = sine < 1e-8 ? 2 : 2 * Math.Atan2(sine, Math.Abs(W)) / sine;
        return Vector * (W < 0 ? -scale : scale);
    }

    /// <summary>The opposite rotation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Rotation Inverse() => new(W, -X, -Y, -Z);

    /// <summary>The rotation matrix.</summary>
    public Matrix3D ToMatrix() => new(
        new(1 - 2 * (Y * Y + Z * Z), 2 * (X * Y - W * Z), 2 * (X * Z + W * Y)),
        new(2 * (X * Y + W * Z), 1 - 2 * (X * X + Z * Z), 2 * (Y * Z - W * X)),
        new(2 * (X * Z - W * Y), 2 * (Y * Z + W * X), 1 - 2 * (X * X + Y * Y)));

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"(w {W:G6}, x {X:G6}, y {Y:G6}, z {Z:G6})");
}
