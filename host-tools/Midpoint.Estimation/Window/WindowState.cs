using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Estimation;

/// <summary>The unknowns of one moment in the window. The object is reused once it has left the window.</summary>
public sealed class WindowState
{
    /// <summary>The length of a pose's step, and where the attitude's part of it starts.</summary>
    internal const int PoseSize = 6, Attitude = 3;

    /// <summary>The length of <see cref="MotionBlock"/>, and where each bias starts in it.</summary>
    internal const int MotionSize = 9, AccelerometerBias = 3, GyroscopeBias = 6;

    private (long ToNs, Vector3D Velocity) _chord;

    internal WindowState(int cameras)
    {
        Views = new CameraView[cameras];
        for (int camera = 0; camera < cameras; camera++)
        {
            Views[camera] = new CameraView(this, camera);
        }
    }

    /// <summary>In the IMU's clock.</summary>
    public long TimeNs { get; private set; }

    /// <summary>The pose of the IMU in the world, on <see cref="PoseManifold"/>.</summary>
    public ParameterBlock PoseBlock { get; } = new(PoseManifold.Instance);

    /// <summary>
    /// Nine values: velocity in the world, accelerometer bias, gyroscope bias. For factors only while
    /// <see cref="HasMotion"/>.
    /// </summary>
    public ParameterBlock MotionBlock { get; } = new(new EuclideanManifold(MotionSize));

    /// <summary>False once velocity and biases have been marginalised, and only the pose is left.</summary>
    public bool HasMotion { get; internal set; }

    /// <summary>Whether it stays when the next frame comes. Only the newest state can be no keyframe.</summary>
    public bool IsKeyframe { get; internal set; }

    /// <summary>The present estimate of the pose.</summary>
    public Pose WorldFromBody => PoseManifold.Read(PoseBlock.Values);

    /// <summary>The present estimate of the velocity, in the world.</summary>
    public Vector3D Velocity => Vector3D.Read(MotionBlock.Values);

    /// <summary>The present estimate of the biases.</summary>
    public ImuBias Bias => BiasOf(MotionBlock.Values);

    internal BodyState Values
    {
        get => new(TimeNs, WorldFromBody, Velocity, Bias);
        set
        {
            TimeNs = value.TimeNs;
            PoseManifold.Write(value.WorldFromBody, PoseBlock.Values);
            value.Velocity.Write(MotionBlock.Values);
            value.Bias.Accelerometer.Write(MotionBlock.Values[AccelerometerBias..]);
            value.Bias.Gyroscope.Write(MotionBlock.Values[GyroscopeBias..]);
        }
    }

    /// <summary>The factor from the state before; kept for reuse when it is in no problem.</summary>
    internal ImuFactor? Incoming { get; set; }

    /// <summary>Likewise, the tie to the state before while the image is still.</summary>
    internal StandstillFactor? Standstill { get; set; }

    /// <summary>How many keyframes came before it.</summary>
    internal int Serial { get; set; }

    internal CameraView[] Views { get; }

    /// <summary>The stamp of its frame, so that its time less this is the offset that it was placed with.</summary>
    internal long CameraTimeNs { get; set; }

    /// <summary>
    /// The body's turn rate in its own frame: with <see cref="BodyVelocity"/>, it carries the pose to a nearby time.
    /// </summary>
    internal Vector3D AngularVelocity { get; set; }

    /// <summary>Zero unless there is a rolling shutter.</summary>
    internal Vector3D AngularAcceleration { get; set; }

    internal Vector3D BodyVelocity { get; set; }

    /// <summary>Whether the image showed it to be at rest.</summary>
    internal bool IsStill { get; set; }

    /// <summary>
    /// Once only the pose is left, the velocity follows the changes in the chord to the next state. Were it left as it was,
    /// a later correction of scale would look like an acceleration, and so seem to reveal the time offset.
    /// </summary>
    internal void RefreshBodyVelocity(WindowState next)
    {
        Pose pose = WorldFromBody;
        Vector3D travel = pose.Rotation.Inverse() * (Vector3D.Read(next.PoseBlock.Values) - pose.Position);
        Vector3D chord = next == this ? default : travel / Nanoseconds.ToSeconds(next.TimeNs - TimeNs);
        BodyVelocity = IsStill ? default
            : HasMotion ? pose.Rotation.Inverse() * Velocity
            : BodyVelocity + (_chord.ToNs == next.TimeNs ? chord - _chord.Velocity : default);
        _chord = (next.TimeNs, chord);
    }

    internal static ImuBias BiasOf(ReadOnlySpan<double> motion) =>
        new(Vector3D.Read(motion[AccelerometerBias..]), Vector3D.Read(motion[GyroscopeBias..]));
}
