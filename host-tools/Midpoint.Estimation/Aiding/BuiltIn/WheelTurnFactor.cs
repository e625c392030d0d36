using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// The turn that the difference between two wheels shows, which owes nothing to the gyroscope and so reveals its bias:
/// r = up · Log(R_iᵀR_j) − ((1 + k)(right − left) + e (right + left) / 2) / width, for distances rolled. The gain k stands for
/// a wrong width or for skidding, and e for unequal radii. Readings that belong ε later add ε up · (ω_j − ω_i).
/// </summary>
internal sealed class WheelTurnFactor() : AidingFactor(1, blocks: 4)
{
    private const int PoseI = 0, PoseJ = 1, Steering = 2, Clock = 3;

    private Vector3D _up;
    private double _difference, _mean, _rateChange, _shift;

    public void Join(
        SlidingWindow window, WindowState from, WindowState to, ParameterBlock steering, SensorClock clock, Vector3D up)
    {
        Connect(from.PoseBlock, to.PoseBlock, steering, clock.Block);
        (TimeNs, _up, _shift) = (to.TimeNs, up, clock.Shift);
        Vector3D bias = from.Bias.Gyroscope;
        _rateChange = up.Dot(MeanReading.At(window, to.TimeNs, bias).Rate - MeanReading.At(window, from.TimeNs, bias).Rate);
    }

    /// <param name="left">The distance that the left wheel rolled, over the track's width; likewise the right.</param>
    public void Measure(double left, double right, double sigma)
    {
        (_difference, _mean) = (right - left, (right + left) / 2);
        Whitening!.SetSigmas(sigma);
    }

    public override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Vector3D turn = (PoseManifold.Read(values[PoseI]).Rotation.Inverse() * PoseManifold.Read(values[PoseJ]).Rotation).Log();
        residual[0] = _up.Dot(turn) - (1 + values[Steering][0]) * _difference - values[Steering][1] * _mean
            + (values[Clock][0] - _shift) * _rateChange;
        if (jacobians.AreWanted)
        {
            Matrix3D logarithm = Rotation.InverseRightJacobian(turn);
            (-(logarithm * _up)).Write(jacobians.Row(PoseI, 0)[3..]);
            logarithm.TransposeTimes(_up).Write(jacobians.Row(PoseJ, 0)[3..]);
            jacobians[Steering, 0, 0] = -_difference;
            jacobians[Steering, 0, 1] = -_mean;
            jacobians[Clock, 0, 0] = _rateChange;
        }
    }
}
