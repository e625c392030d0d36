using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>The attitude of an absolute pose: r = Log(R_z(ψ) R_sensor measured⁻¹).</summary>
internal sealed class AttitudeFactor : FixFactor
{
    private Rotation _measured;

    public void Measure(in Rotation attitude, double sigma)
    {
        _measured = attitude;
        Weigh(new Vector3D(sigma, sigma, sigma), Reach.AttitudeVariance);
    }

    protected override Vector3D Compare(in Reach.Carried sensor, in Pose fixedFromPivot, Vector3D pivot, Jacobians jacobians)
    {
        Vector3D error = (fixedFromPivot.Rotation * sensor.WorldFromSensor.Rotation * _measured.Inverse()).Log();
        if (jacobians.AreWanted)
        {
            Matrix3D logarithm = Rotation.InverseRightJacobian(-error);
            (logarithm * fixedFromPivot.Rotation.ToMatrix() * sensor.OfAttitude()).Write(jacobians, State, 0);
            SetYawColumn(jacobians, logarithm * Vector3D.UnitZ);
        }

        return error;
    }
}
