using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>The velocity of a GNSS antenna: r = v_sensor − measured.</summary>
internal sealed class VelocityFactor() : ReadingFactor(3)
{
    private Vector3D _measured;

    public void Measure(Vector3D velocity, Vector3D sigma)
    {
        _measured = velocity;
        Weigh(sigma, Reach.VelocityVariance);
    }

    protected override Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians) =>
        new(sensor.Velocity - _measured) { ByVelocity = Matrix3D.Identity };
}
