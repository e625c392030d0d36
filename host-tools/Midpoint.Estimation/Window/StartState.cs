using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Window;

/// <summary>A state from which a window can begin, and how well it is known (standard deviations, in SI units).</summary>
internal readonly record struct StartState(BodyState State, double VelocitySigma, double TiltSigma, double GyroscopeBiasSigma)
{
    /// <summary>In rad/s: how far an uncalibrated gyroscope's bias may be from zero, and how well a rest shows it.</summary>
    public const double UnknownGyroscopeBias = 0.03, RestedGyroscopeBias = 0.001;

    /// <summary>Position and yaw are a matter of choice unless a sensor measures them: then give their real uncertainty.</summary>
    public double PositionSigma { get; init; } = 1e-3;

    public double YawSigma { get; init; } = 1e-4;

    /// <summary>Whether it is in an absolute sensor's frame, and so must stay where it is.</summary>
    public bool IsAbsolute { get; init; }

    /// <summary>Moves the start to the position and yaw of an earlier estimate, with that estimate's uncertainty.</summary>
    public StartState TiedTo(in Estimate anchor)
    {
        Rotation attitude = State.WorldFromBody.Rotation;
        Rotation turn = Rotation.Exp(Vector3D.UnitZ * (anchor.WorldFromBody.Rotation * attitude.Inverse()).Yaw);
        var pose = new Pose(turn * attitude, anchor.WorldFromBody.Position);
        return this with
        {
            State = State with { WorldFromBody = pose, Velocity = turn * State.Velocity },
            PositionSigma = Math.Max(PositionSigma, Math.Sqrt(anchor.Covariance.Position.Trace / 3)),
            YawSigma = Math.Max(YawSigma, Math.Sqrt(anchor.Covariance.Attitude[2, 2])),
        };
    }

    /// <summary>The start turned about the world's vertical.</summary>
    public StartState Turned(double yaw) =>
        this with { State = State.Moved(new Pose(Rotation.Exp(Vector3D.UnitZ * yaw), default)) };

    public AnchorFactor Anchor(WindowState state) => new(state, PositionSigma, TiltSigma, YawSigma);

    /// <summary>A prior on the velocity and the biases that a state has now.</summary>
    public PriorFactor MotionPrior(WindowState state, double accelerometerBiasSigma)
    {
        Span<double> sigmas = stackalloc double[WindowState.MotionSize];
        sigmas[..WindowState.AccelerometerBias].Fill(VelocitySigma);
        sigmas[WindowState.AccelerometerBias..WindowState.GyroscopeBias].Fill(accelerometerBiasSigma);
        sigmas[WindowState.GyroscopeBias..].Fill(GyroscopeBiasSigma);
        return new PriorFactor(state.MotionBlock, Whitening.FromSigmas(sigmas));
    }
}
