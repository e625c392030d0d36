using Midpoint.Geometry;

namespace Midpoint.Simulation.Motions;

/// <summary>A scenario's motion as a smooth function of the seconds from its start, before and after it too.</summary>
internal sealed class Trajectory
{
    private const double Gravity = 9.81;
    private const double Step = 1.0 / 1024;
    private const double KnockSeconds = 0.02;

    // The smooth step's steepest slope is 15/8 of its mean.
    private const double KnockSpeed = 6 * Gravity * KnockSeconds * 8 / 15;

    /// <summary>The time taken to stop for a rest, and to start again.</summary>
    private const double RampSeconds = 1.5, CarRampSeconds = 6;

    private readonly PausingClock _travelByTime;
    private readonly PausingClock _weaveByTravel;
    private readonly MotionPath _path;
    private readonly double[] _knocks;
    private readonly Pose _worldFromScene;

    public Trajectory(Scenario scenario)
    {
        bool car = scenario.Motion == MotionKind.Car;
        double ramp = car ? CarRampSeconds : RampSeconds;
        _travelByTime = new(scenario.Rests, ramp);
        _weaveByTravel = new(scenario.Cruises.Select(cruise => new Interval(Travel(cruise.Start), Travel(cruise.End))), ramp);
        var noise = new NoiseSource(scenario.Seed, "path");
        _path = car ? Paths.Car(noise, _weaveByTravel) : Paths.Create(scenario.Motion, noise);
        _knocks = [.. scenario.Knocks];
        _worldFromScene = new(Rotation.Exp(Vector3D.UnitZ * scenario.Heading), Vector3D.Zero);
    }

    /// <summary>The seconds spent moving.</summary>
    public double Travel(double time) => _travelByTime.Read(time) - _travelByTime.Read(0);

    /// <summary>0 at rest, and 1 in full motion.</summary>
    public double Pace(double time) => (_travelByTime.Read(time + Step) - _travelByTime.Read(time - Step)) / (2 * Step);

    public Pose SceneFromBody(double time)
    {
        double travel = Travel(time), lift = 0;
        foreach (double knock in _knocks)
        {
            double since = time - knock;
            lift += KnockSpeed * PausingClock.SmoothRamp(since, KnockSeconds) * Math.Exp(-since * since / 0.1);
        }

        Pose pose = _path(travel, _weaveByTravel.Read(travel));
        return pose with { Position = pose.Position + Vector3D.UnitZ * lift };
    }

    public Pose WorldFromBody(double time) => _worldFromScene * SceneFromBody(time);

    /// <summary>The state without its time stamp and bias. Five-point central differences give the rates to about 1e-6.</summary>
    public TrueState At(double time)
    {
        Pose pose = WorldFromBody(time), bodyFromWorld = pose.Inverse();
        (Vector3D Move, Vector3D Turn) After(int steps)
        {
            Pose other = WorldFromBody(time + steps * Step);
            return (other.Position - pose.Position, (bodyFromWorld.Rotation * other.Rotation).Log());
        }

        var (farBehind, behind, ahead, farAhead) = (After(-2), After(-1), After(1), After(2));
        Vector3D velocity = ((ahead.Move - behind.Move) * 8 - (farAhead.Move - farBehind.Move)) / (12 * Step);
        Vector3D rate = ((ahead.Turn - behind.Turn) * 8 - (farAhead.Turn - farBehind.Turn)) / (12 * Step);
        Vector3D acceleration = ((ahead.Move + behind.Move) * 16 - (farAhead.Move + farBehind.Move)) / (12 * Step * Step);
        return new(0, pose, velocity, default, rate, bodyFromWorld.Rotation * (acceleration + Vector3D.UnitZ * Gravity));
    }
}
