using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>The attitude of an absolute pose: r = Log(R_sensor measured⁻¹).</summary>
internal sealed class AttitudeFactor() : ReadingFactor(3)
{
    private Rotation _measured;

    public void Measure(in Rotation attitude, double sigma)
    {
        _measured = attitude;
        Weigh(new Vector3D(sigma, sigma, sigma), Reach.AttitudeVariance);
    }

    protected override Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians)
    {
        Vector3D error = (sensor.FrameFromSensor.Rotation * _measured.Inverse()).Log();
        return new Residual(error) { ByAttitude = jacobians.AreWanted ? Rotation.InverseRightJacobian(-error) : default };
    }
}
