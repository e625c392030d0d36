namespace Midpoint.Geometry.Tests;

public class RotationTests
{
    private static readonly Vector3D[] Axes = [Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ, new Vector3D(1, -2, 3).Normalized()];

    public static TheoryData<double> Angles => [0, 1e-9, 1e-5, 0.0316, 0.0317, 1, 3, Math.PI - 1e-7, Math.PI];

    [Theory]
    [MemberData(nameof(Angles))]
    public void Exp_follows_Rodrigues_and_Log_and_the_matrix_lead_back(double angle)
    {
        var point = new Vector3D(0.3, 2, -1);
        foreach (Vector3D axis in Axes)
        {
            Rotation rotation = Rotation.Exp(axis * angle);
            Vector3D expected =
                point * Math.Cos(angle) + axis.Cross(point) * Math.Sin(angle) + axis * (axis.Dot(point) * (1 - Math.Cos(angle)));
            Assert.InRange((rotation * point - expected).Length, 0, 1e-14);
            Assert.InRange((rotation.ToMatrix() * point - expected).Length, 0, 1e-14);
            Assert.InRange((rotation.Log() - axis * angle).Length, 0, 1e-14);
            Assert.InRange((Rotation.FromMatrix(rotation.ToMatrix()).Inverse() * rotation).Angle, 0, 1e-14);
            Assert.Equal(angle, rotation.Angle, 1e-14);
        }
    }

    [Theory]
    [MemberData(nameof(Angles))]
    public void The_right_Jacobian_meets_finite_differences_and_its_inverse(double angle)
    {
        Vector3D vector = Axes[3] * angle;
        Matrix3D jacobian = Rotation.RightJacobian(vector);
        foreach (Vector3D step in Axes)
        {
            Vector3D numeric = (Rotation.Exp(vector - step * 1e-6).Inverse() * Rotation.Exp(vector + step * 1e-6)).Log() / 2e-6;
            Assert.InRange((jacobian * step - numeric).Length, 0, 1e-8);
        }

        Assert.InRange((jacobian * Rotation.InverseRightJacobian(vector) - Matrix3D.Identity).Norm, 0, 1e-11);
    }

    [Theory]
    [MemberData(nameof(Angles))]
    public void Between_takes_the_shortest_arc(double angle)
    {
        Vector3D from = Axes[3] * 2, to = Rotation.Exp(from.AnyPerpendicular() * angle) * from;
        Rotation rotation = Rotation.Between(from, to * 5);
        Assert.InRange((rotation * from - to).Length, 0, 1e-8);
        Assert.Equal(angle, rotation.Angle, 1e-8);
    }

    [Fact]
    public void A_long_product_stays_of_unit_length()
    {
        Rotation step = Rotation.Exp(new(0.1, 0.2, 0.3)), product = Rotation.Identity;
        for (int i = 0; i < 1_000_000; i++)
        {
            product *= step;
        }

        Assert.Equal(1, product.ToMatrix().Determinant, 1e-14);
    }

    [Fact]
    public void Yaw_ignores_tilt() =>
        Assert.Equal(-2.5, (Rotation.Exp(new(0, 0, -2.5)) * Rotation.Exp(new(0.7, -0.4, 0))).Yaw, 1e-12);

    [Fact]
    public void Poses_compose_invert_and_interpolate()
    {
        Pose a = new(Rotation.Exp(new(0, 0, Math.PI / 2)), new(1, 0, 0)), b = new(Rotation.Exp(new(1, 2, -1)), new(0, 3, 4));
        Assert.InRange((a * Vector3D.UnitX - new Vector3D(1, 1, 0)).Length, 0, 1e-15);
        Assert.InRange(((a * b).Inverse() * (a * (b * Axes[3])) - Axes[3]).Length, 0, 1e-14);
        Pose half = Pose.Interpolate(Pose.Identity, a, 0.5);
        Assert.Equal(Math.PI / 4, half.Rotation.Yaw, 1e-14);
        Assert.Equal(new Vector3D(0.5, 0, 0), half.Position);
    }

    [Theory]
    [InlineData(5, 2, -1)]
    [InlineData(3, 3, 1)]
    [InlineData(2, 0, 0)]
    [InlineData(0, 0, 0)]
    public void Eigenvalues_come_largest_first_with_their_vectors(double first, double second, double third)
    {
        Matrix3D axes = Rotation.Exp(new(0.3, -1, 2)).ToMatrix(),
            matrix = axes * Matrix3D.Diagonal(third, first, second) * axes.Transposed();
        Vector3D values = SymmetricEigen.Decompose(matrix, out Matrix3D vectors);
        Assert.InRange((values - new Vector3D(first, second, third)).Length, 0, 1e-13);
        Assert.InRange((vectors * matrix * vectors.Transposed() - Matrix3D.Diagonal(first, second, third)).Norm, 0, 1e-13);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    [InlineData(-0.5)]
    public void The_nearest_rotation_is_proper_even_for_flat_or_mirrored_data(double third)
    {
        Rotation rotation = Rotation.Exp(new(2, -1, 0.5));
        Assert.InRange((NearestRotation.To(rotation.ToMatrix() * Matrix3D.Diagonal(3, 2, third)).Inverse() * rotation).Angle, 0,
            1e-12);
    }
}
