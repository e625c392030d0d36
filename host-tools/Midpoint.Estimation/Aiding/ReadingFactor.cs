using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>A sensor's pose and velocity at the time of a reading, in the frame in which it measures.</summary>
public readonly record struct SensorState(Pose FrameFromSensor, Vector3D Velocity);

/// <summary>
/// Up to three rows of predicted less measured, with their derivatives by the <see cref="SensorState"/>. Those left out are zero.
/// </summary>
public readonly record struct Residual(Vector3D Value)
{
    /// <summary>By the sensor's position.</summary>
    public Matrix3D ByPosition { get; init; }

    /// <summary>By φ, where the sensor's attitude R becomes Exp(φ) R.</summary>
    public Matrix3D ByAttitude { get; init; }

    /// <summary>By the sensor's velocity.</summary>
    public Matrix3D ByVelocity { get; init; }

    /// <summary>A single row that depends on the position alone.</summary>
    public static Residual OfPosition(double value, Vector3D gradient) =>
        new(new Vector3D(value, 0, 0)) { ByPosition = new Matrix3D(gradient, default, default) };
}

/// <summary>
/// A factor of a <see cref="PointSensor"/>. It says how a reading compares with the sensor's state; the lever arm, the IMU's
/// motion from the nearest state to the reading's time, the time offset and the tie to a fixed frame are applied here by the
/// chain rule.
/// </summary>
public abstract class ReadingFactor : AidingFactor
{
    /// <summary>The index of the first of the sensor's own blocks, among a factor's values and Jacobians.</summary>
    protected const int OwnBlocks = 4;

    private const int State = 0, Tie = 2, Clock = 3;

    private readonly ParameterBlock[] _blocks;
    private Vector3D _pivot;

    /// <summary>A factor that is not joined yet.</summary>
    /// <param name="rows">From one to three.</param>
    /// <param name="ownBlocks">How many blocks of the sensor's own unknowns it takes.</param>
    protected ReadingFactor(int rows, int ownBlocks = 0)
        : base(rows, OwnBlocks + ownBlocks)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows, 3);
        _blocks = new ParameterBlock[OwnBlocks + ownBlocks];
    }

    private protected Reach Reach { get; } = new();

    /// <inheritdoc/>
    public sealed override void Evaluate(ReadOnlySpan<double[]> values, Span<double> residual, Jacobians jacobians)
    {
        Reach.Carried sensor = Reach.From(values[State], values[State + 1], values[Clock][0]);
        var (fixedFromWorld, shift) = FrameTie.Read(values[Tie]);
        Vector3D fromPivot = fixedFromWorld * (sensor.WorldFromSensor.Position - _pivot);
        Vector3D velocity = fixedFromWorld * sensor.Velocity;
        var fixedFromSensor = new Pose(fixedFromWorld * sensor.WorldFromSensor.Rotation, fromPivot + shift);
        Residual compared = Compare(new SensorState(fixedFromSensor, velocity), values, jacobians);
        for (int row = 0; row < ResidualSize; row++)
        {
            residual[row] = compared.Value[row];
        }

        if (!jacobians.AreWanted)
        {
            return;
        }

        Matrix3D turn = fixedFromWorld.ToMatrix();
        (Sensitivity byState, Vector3D byTime) = (default, default);
        if (compared.ByPosition != default)
        {
            Matrix3D outer = compared.ByPosition * turn;
            (byState, byTime) = (outer * sensor.OfPosition(), outer * sensor.PositionRate);
        }

        if (compared.ByAttitude != default)
        {
            Matrix3D outer = compared.ByAttitude * turn;
            (byState, byTime) = (byState + outer * sensor.OfAttitude(), byTime + outer * sensor.AttitudeRate);
        }

        if (compared.ByVelocity != default)
        {
            Matrix3D outer = compared.ByVelocity * turn;
            (byState, byTime) = (byState + outer * sensor.OfVelocity(), byTime + outer * sensor.VelocityRate);
        }

        byState.Write(jacobians, State, 0, ResidualSize);
        Vector3D byYaw = compared.ByPosition * Vector3D.UnitZ.Cross(fromPivot) + compared.ByAttitude * Vector3D.UnitZ
            + compared.ByVelocity * Vector3D.UnitZ.Cross(velocity);
        for (int row = 0; row < ResidualSize; row++)
        {
            Sensitivity.Row(compared.ByPosition, row).Write(jacobians.Row(Tie, row));
            jacobians[Tie, row, FrameTie.Yaw] = byYaw[row];
            jacobians[Clock, row, 0] = byTime[row];
        }
    }

    internal void Join(
        SlidingWindow window, WindowState state, FrameTie tie, SensorClock clock, long timeNs, in Pose bodyFromSensor,
        params ReadOnlySpan<ParameterBlock> own)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(own.Length, _blocks.Length - OwnBlocks, nameof(own));
        (_blocks[State], _blocks[State + 1], _blocks[Tie]) = (state.PoseBlock, state.MotionBlock, tie.Block);
        _blocks[Clock] = clock.Block;
        own.CopyTo(_blocks.AsSpan(OwnBlocks));
        Connect(_blocks);
        Reach.Set(window, state, clock, timeNs, bodyFromSensor);
        (TimeNs, _pivot) = (timeNs, tie.Pivot);
    }

    internal sealed override void Retime(SlidingWindow window) => Reach.Retime(window);

    /// <summary>Compares the reading with what it would be, were the sensor in this state.</summary>
    /// <param name="values">From <see cref="OwnBlocks"/> on, the sensor's own unknowns.</param>
    /// <param name="jacobians">Where the derivatives by those go, if they are wanted.</param>
    protected abstract Residual Compare(in SensorState sensor, ReadOnlySpan<double[]> values, Jacobians jacobians);

    /// <summary>Weights three rows by the reading's own standard deviations, and the IMU's variance on the way to it.</summary>
    private protected void Weigh(Vector3D sigma, double reachVariance) => Whitening!.SetSigmas(
        Math.Sqrt(sigma.X * sigma.X + reachVariance),
        Math.Sqrt(sigma.Y * sigma.Y + reachVariance),
        Math.Sqrt(sigma.Z * sigma.Z + reachVariance));
}
