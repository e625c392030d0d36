using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>Corrects one preintegrated motion, to first order, for gains other than those that it was integrated with.</summary>
internal sealed class GainCorrection(ParameterBlock gains)
{
    private readonly GainJacobians _by = new();
    private readonly double[] _integrated = new double[ImuGains.Unknowns];

    /// <summary>The motion is being integrated with the present gains. This is where its derivatives go.</summary>
    public GainJacobians Begin()
    {
        gains.Values.CopyTo(_integrated);
        return _by;
    }

    public (Vector3D Turn, Vector3D Beta, Vector3D Alpha) Change(ReadOnlySpan<double> values)
    {
        Span<double> difference = stackalloc double[ImuGains.Unknowns];
        for (int i = 0; i < difference.Length; i++)
        {
            difference[i] = values[i] - _integrated[i];
        }

        Vector3D turn = default, beta = default, alpha = default;
        for (int axis = 0; axis < 3; axis++)
        {
            Vector3D gyroscope = Vector3D.Read(difference[(3 * axis)..]);
            Vector3D accelerometer = Vector3D.Read(difference[(ImuGains.Accelerometer + 3 * axis)..]);
            turn += _by.RotationByGyroscope[axis] * gyroscope;
            beta += _by.BetaByGyroscope[axis] * gyroscope + _by.BetaByAccelerometer[axis] * accelerometer;
            alpha += _by.AlphaByGyroscope[axis] * gyroscope + _by.AlphaByAccelerometer[axis] * accelerometer;
        }

        return (turn, beta, alpha);
    }

    /// <summary>
    /// The derivatives of an IMU factor's residual. The readings in them hold the very noise that the residual holds, and a fit
    /// would shrink the gains to shrink that noise. So each has the residual added, which puts the motion that the states show in
    /// place of the motion that was read. It is the derivative of the residual in the units of the readings.
    /// </summary>
    /// <param name="turnByChange">The derivative of the rotation's residual by <see cref="Change"/>'s turn, negated.</param>
    public void WriteJacobians(Jacobians jacobians, int block, in Matrix3D turnByChange, ReadOnlySpan<double> residual)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            int gyroscope = 3 * axis, accelerometer = ImuGains.Accelerometer + 3 * axis;
            jacobians.Set(block, ImuDelta.AlphaRow, gyroscope, -_by.AlphaByGyroscope[axis]);
            jacobians.Set(block, ImuDelta.BetaRow, gyroscope, -_by.BetaByGyroscope[axis]);
            jacobians.Set(block, ImuDelta.RotationRow, gyroscope,
                -(turnByChange * _by.RotationByGyroscope[axis]) - Matrix3D.Identity * residual[ImuDelta.RotationRow + axis]);
            jacobians.Set(block, ImuDelta.AlphaRow, accelerometer,
                -_by.AlphaByAccelerometer[axis] - Matrix3D.Identity * residual[ImuDelta.AlphaRow + axis]);
            jacobians.Set(block, ImuDelta.BetaRow, accelerometer,
                -_by.BetaByAccelerometer[axis] - Matrix3D.Identity * residual[ImuDelta.BetaRow + axis]);
        }
    }
}
