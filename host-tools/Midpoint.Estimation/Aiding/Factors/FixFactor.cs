using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>Three rows of an absolute reading, on the pose and motion of one state and on the tie to the sensor's frame.</summary>
internal abstract class FixFactor() : AidingFactor(3, blocks: 3)
{
    protected const int State = 0, Tie = 2;

    private readonly Reach _reach = new();
    private Vector3D _pivot;

    protected Reach Reach => _reach;

    public void Join(SlidingWindow window, WindowState state, FrameTie tie, long timeNs, in Pose bodyFromSensor)
    {
        Connect(state.PoseBlock, state.MotionBlock, tie.Block);
        _reach.Set(window, state, timeNs, bodyFromSensor);
        (TimeNs, _pivot) = (timeNs, tie.Pivot);
    }

    public sealed override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians) =>
        Compare(_reach.From(values[State], values[State + 1]), FrameTie.Read(values[Tie]), _pivot, jacobians).Write(residual);

    protected static void SetYawColumn(Jacobians jacobians, Vector3D byYaw)
    {
        for (int row = 0; row < 3; row++)
        {
            jacobians[Tie, row, FrameTie.Yaw] = byYaw[row];
        }
    }

    /// <summary>Weights the rows by the reading's own standard deviations, and the IMU's variance on the way to it.</summary>
    protected void Weigh(Vector3D sigma, double reachVariance) => Whitening!.SetSigmas(
        Math.Sqrt(sigma.X * sigma.X + reachVariance),
        Math.Sqrt(sigma.Y * sigma.Y + reachVariance),
        Math.Sqrt(sigma.Z * sigma.Z + reachVariance));

    /// <param name="fixedFromPivot">
    /// Maps the world, with its origin moved to <paramref name="pivot"/>, to the sensor's frame.
    /// </param>
    /// <returns>The residual.</returns>
    protected abstract Vector3D Compare(in Reach.Carried sensor, in Pose fixedFromPivot, Vector3D pivot, Jacobians jacobians);
}
