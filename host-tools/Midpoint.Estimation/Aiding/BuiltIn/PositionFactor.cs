using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>A GNSS fix, a local position, or the position of a pose: r = p_sensor − measured.</summary>
internal sealed class PositionFactor() : ReadingFactor(3)
{
    private Vector3D _measured;

    public void Measure(Vector3D position, Vector3D sigma)
    {
        _measured = position;
        Weigh(sigma, Reach.PositionVariance);
    }

    protected override Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians) =>
        new(sensor.FrameFromSensor.Position - _measured) { ByPosition = Matrix3D.Identity };
}
