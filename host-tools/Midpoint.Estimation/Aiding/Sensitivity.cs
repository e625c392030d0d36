using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>The derivatives of a vector by the steps of one state.</summary>
internal readonly record struct Sensitivity(
    Matrix3D ByPosition, Matrix3D ByAttitude, Matrix3D ByVelocity, Matrix3D ByAccelerometerBias, Matrix3D ByGyroscopeBias)
{
    /// <summary>The chain rule.</summary>
    public static Sensitivity operator *(in Matrix3D outer, in Sensitivity inner) => new(
        outer * inner.ByPosition, outer * inner.ByAttitude, outer * inner.ByVelocity,
        outer * inner.ByAccelerometerBias, outer * inner.ByGyroscopeBias);

    public static Sensitivity operator +(in Sensitivity a, in Sensitivity b) => new(
        a.ByPosition + b.ByPosition, a.ByAttitude + b.ByAttitude, a.ByVelocity + b.ByVelocity,
        a.ByAccelerometerBias + b.ByAccelerometerBias, a.ByGyroscopeBias + b.ByGyroscopeBias);

    public static Vector3D Row(in Matrix3D matrix, int row) => row == 0 ? matrix.Row0 : row == 1 ? matrix.Row1 : matrix.Row2;

    /// <summary>Fills some rows of the Jacobians of a state's pose block and of its motion block, which comes next.</summary>
    public void Write(Jacobians jacobians, int poseBlock, int firstRow, int rows = 3)
    {
        for (int row = 0; row < rows; row++)
        {
            Span<double> pose = jacobians.Row(poseBlock, firstRow + row), motion = jacobians.Row(poseBlock + 1, firstRow + row);
            Row(ByPosition, row).Write(pose);
            Row(ByAttitude, row).Write(pose[WindowState.Attitude..]);
            Row(ByVelocity, row).Write(motion);
            Row(ByAccelerometerBias, row).Write(motion[WindowState.AccelerometerBias..]);
            Row(ByGyroscopeBias, row).Write(motion[WindowState.GyroscopeBias..]);
        }
    }
}
