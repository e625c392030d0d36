using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// The motion of a sensor between two of its readings a and b, each reached from a state of its own:
/// r = (R_aᵀ(p_b − p_a) − Exp(μ) t, Log(measured⁻¹ R_aᵀ R_b)), where μ turns the direction of travel.
/// </summary>
internal sealed class OdometryFactor() : AidingFactor(6, blocks: 6)
{
    private const int From = 0, To = 2, Mounting = 4, Clock = 5;

    private readonly Reach _from = new(), _to = new();
    private Pose _measured;

    public void Join(
        SlidingWindow window, (WindowState State, long TimeNs) from, (WindowState State, long TimeNs) to,
        ParameterBlock mounting, SensorClock clock, in Pose bodyFromSensor)
    {
        Connect(from.State.PoseBlock, from.State.MotionBlock, to.State.PoseBlock, to.State.MotionBlock, mounting, clock.Block);
        _from.Set(window, from.State, clock, from.TimeNs, bodyFromSensor);
        _to.Set(window, to.State, clock, to.TimeNs, bodyFromSensor);
        TimeNs = to.TimeNs;
    }

    public void Measure(in Pose motion, double positionSigma, double rotationSigma)
    {
        _measured = motion;
        double move = Math.Sqrt(positionSigma * positionSigma + _from.PositionVariance + _to.PositionVariance);
        double turn = Math.Sqrt(rotationSigma * rotationSigma + _from.AttitudeVariance + _to.AttitudeVariance);
        Whitening!.SetSigmas(move, move, move, turn, turn, turn);
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Reach.Carried from = _from.From(values[From], values[From + 1], values[Clock][0]);
        Reach.Carried to = _to.From(values[To], values[To + 1], values[Clock][0]);
        Pose motion = from.WorldFromSensor.Inverse() * to.WorldFromSensor;
        Vector3D mounting = Vector3D.Read(values[Mounting]), travel = Rotation.Exp(mounting) * _measured.Position;
        Vector3D error = (_measured.Rotation.Inverse() * motion.Rotation).Log();
        (motion.Position - travel).Write(residual);
        error.Write(residual[3..]);
        if (!jacobians.AreWanted)
        {
            return;
        }

        Matrix3D back = from.WorldFromSensor.Rotation.Inverse().ToMatrix();
        Matrix3D logarithm = Rotation.InverseRightJacobian(error) * to.WorldFromSensor.Rotation.Inverse().ToMatrix();
        Sensitivity firstAttitude = from.OfAttitude();
        (-back * from.OfPosition() + Matrix3D.Skew(motion.Position) * back * firstAttitude).Write(jacobians, From, 0);
        (back * to.OfPosition()).Write(jacobians, To, 0);
        (-logarithm * firstAttitude).Write(jacobians, From, 3);
        (logarithm * to.OfAttitude()).Write(jacobians, To, 3);
        jacobians.Set(Mounting, 0, 0, Matrix3D.Skew(travel) * Rotation.RightJacobian(-mounting));
        Vector3D travelByTime = back * (to.PositionRate - from.PositionRate) + motion.Position.Cross(back * from.AttitudeRate);
        Vector3D errorByTime = logarithm * (to.AttitudeRate - from.AttitudeRate);
        for (int row = 0; row < 3; row++)
        {
            (jacobians[Clock, row, 0], jacobians[Clock, 3 + row, 0]) = (travelByTime[row], errorByTime[row]);
        }
    }

    internal override void Retime(SlidingWindow window)
    {
        _from.Retime(window);
        _to.Retime(window);
    }
}
