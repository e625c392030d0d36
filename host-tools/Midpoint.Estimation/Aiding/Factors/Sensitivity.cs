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

    /// <summary>Fills three rows of the Jacobians of a state's pose block and of its motion block, which comes next.</summary>
    public void Write(Jacobians jacobians, int poseBlock, int row)
    {
        jacobians.Set(poseBlock, row, 0, ByPosition);
        jacobians.Set(poseBlock, row, 3, ByAttitude);
        jacobians.Set(poseBlock + 1, row, 0, ByVelocity);
        jacobians.Set(poseBlock + 1, row, 3, ByAccelerometerBias);
        jacobians.Set(poseBlock + 1, row, 6, ByGyroscopeBias);
    }
}
