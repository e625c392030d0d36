using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>The velocity of a GNSS antenna: r = R_z(ψ) v_sensor − measured.</summary>
internal sealed class VelocityFactor : FixFactor
{
    private Vector3D _measured;

    public void Measure(Vector3D velocity, Vector3D sigma)
    {
        _measured = velocity;
        Weigh(sigma, Reach.VelocityVariance);
    }

    protected override Vector3D Compare(in Reach.Carried sensor, in Pose fixedFromPivot, Vector3D pivot, Jacobians jacobians)
    {
        Vector3D turned = fixedFromPivot.Rotation * sensor.Velocity;
        if (jacobians.AreWanted)
        {
            (fixedFromPivot.Rotation.ToMatrix() * sensor.OfVelocity()).Write(jacobians, State, 0);
            SetYawColumn(jacobians, Vector3D.UnitZ.Cross(turned));
        }

        return turned - _measured;
    }
}
