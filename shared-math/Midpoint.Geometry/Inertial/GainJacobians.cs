namespace Midpoint.Geometry.Inertial;

/// <summary>
/// The derivatives of a preintegrated motion by an <see cref="ImuGain"/>. Each array has a matrix for each axis k of the reading,
/// whose column j is the derivative by the gain's entry (j, k).
/// </summary>
public sealed class GainJacobians
{
    /// <summary>Of α by the gyroscope's gain.</summary>
    public Matrix3D[] AlphaByGyroscope { get; } = new Matrix3D[3];

    /// <summary>Of θ by the gyroscope's gain, where the rotation changes to R Exp(θ).</summary>
    public Matrix3D[] RotationByGyroscope { get; } = new Matrix3D[3];

    /// <summary>Of β by the gyroscope's gain.</summary>
    public Matrix3D[] BetaByGyroscope { get; } = new Matrix3D[3];

    /// <summary>Of α by the accelerometer's gain.</summary>
    public Matrix3D[] AlphaByAccelerometer { get; } = new Matrix3D[3];

    /// <summary>Of β by the accelerometer's gain.</summary>
    public Matrix3D[] BetaByAccelerometer { get; } = new Matrix3D[3];
}
