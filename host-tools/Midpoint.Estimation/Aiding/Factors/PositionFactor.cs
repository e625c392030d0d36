using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>A GNSS fix, a local position, or the position of a pose: r = R_z(ψ)(p_sensor − pivot) + t − measured.</summary>
internal sealed class PositionFactor : FixFactor
{
    private Vector3D _measured;

    public void Measure(Vector3D position, Vector3D sigma)
    {
        _measured = position;
        Weigh(sigma, Reach.PositionVariance);
    }

    protected override Vector3D Compare(in Reach.Carried sensor, in Pose fixedFromPivot, Vector3D pivot, Jacobians jacobians)
    {
        Vector3D turned = fixedFromPivot.Rotation * (sensor.WorldFromSensor.Position - pivot);
        if (jacobians.AreWanted)
        {
            (fixedFromPivot.Rotation.ToMatrix() * sensor.OfPosition()).Write(jacobians, State, 0);
            jacobians.Set(Tie, 0, 0, Matrix3D.Identity);
            SetYawColumn(jacobians, Vector3D.UnitZ.Cross(turned));
        }

        return turned + fixedFromPivot.Position - _measured;
    }
}
