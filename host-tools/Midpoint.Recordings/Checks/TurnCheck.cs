using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Recordings.Checks;

/// <summary>What gives the turns that are compared with the gyroscope's.</summary>
internal enum TurnSource
{
    Camera,
    Poses,

    /// <summary>Poses that may come from skidding wheels.</summary>
    Odometry,
}

/// <summary>
/// Compares the turns of a camera, or of a sensor that gives poses, with the gyroscope's. A fault is named only when
/// undoing it fits much better than the data as stated, in several stretches, so weak motion and a spell of bad tracks give
/// silence and not a guess.
/// </summary>
/// <param name="stated">The sensor's mounting and time offset as stated.</param>
internal sealed class TurnCheck(string name, TurnSource source, (Pose Mounting, double TimeOffset) stated,
    GyroscopeIntegral gyroscope, MirrorCheck mirrors, CheckedRecording recording)
{
    /// <summary>The shortest time over which a turn is measured.</summary>
    public const long TurnNs = 190_000_000;

    private const double SearchRange = 0.5, LeastOffset = 0.016, LeastRate = 0.03;
    private const int FewestTurns = 12, TurnsAtFirstTry = 50, MostTurns = 200, TurnsInStretch = 12, MostStretches = 10;

    /// <summary>Grades of a fit: its misfit as a share of the spread of the rates that it must explain.</summary>
    private const double FlawlessShare = 0.15, CloseShare = 0.2, GoodShare = 0.3, FairShare = 0.5;

    /// <summary>
    /// Ratios of misfits: of a fault undone to the data as stated, of the next best fault to the best, and of the stated time
    /// offset to the best.
    /// </summary>
    private const double FarBetter = 0.35, RivalRatio = 1.5, OffsetRatio = 1.4;

    private const double ScaleTolerance = 0.2, LeastWrongDegrees = 10;

    private readonly List<CameraTurn> _turns = [];
    private readonly TravelCheck _travel = new(recording.Survey.Blocks, gyroscope);
    private int _nextTry = TurnsAtFirstTry, _stillTurns;

    /// <summary>Whether more turns would add nothing.</summary>
    public bool IsDone { get; private set; }

    private string Imu => recording.Imu;

    private Rotation Mounting => stated.Mounting.Rotation;

    /// <param name="motion">The sensor's pose at the end in its frame at the start, at any scale.</param>
    public void Add(long startNs, long endNs, in Pose motion)
    {
        Rotation startFromEnd = motion.Rotation;
        _travel.Add(new SensorStep(startNs, endNs, motion));

        // Rest fits every hypothesis, and a lot of it would outvote the turns that tell.
        _stillTurns = startFromEnd.Angle < LeastRate * Nanoseconds.ToSeconds(endNs - startNs) ? _stillTurns + 1 : 0;
        if (_stillTurns > 1 || IsDone || endNs - startNs > 6 * TurnNs)
        {
            return;
        }

        _turns.Add(new CameraTurn(startNs, endNs, startFromEnd.Log()));
        if (_turns.Count == _nextTry)
        {
            _nextTry *= 2;
            bool isLast = _turns.Count >= MostTurns, isDecided = Judge(isLast);
            IsDone = isDecided || isLast;
        }
    }

    public void Finish()
    {
        if (!IsDone)
        {
            Judge(isLast: true);
            IsDone = true;
        }
    }

    /// <summary>Returns whether the turns were enough to decide.</summary>
    private bool Judge(bool isLast)
    {
        long marginNs = Nanoseconds.FromSeconds(SearchRange + Math.Abs(stated.TimeOffset));
        CameraTurn[] turns =
            [.. _turns.Where(turn => turn.StartNs - marginNs >= gyroscope.StartNs && turn.EndNs + marginNs <= gyroscope.EndNs)];
        if (turns.Length < FewestTurns)
        {
            return false;
        }

        GyroscopeFit asStated = Search(turns, Matrix3D.Identity, Mounting);
        if (asStated.Misfit > FlawlessShare * asStated.Spread.Z)
        {
            bool hasFault = ReportFault(turns, asStated, isLast);
            if (hasFault)
            {
                return true;
            }
        }

        bool isSure = asStated.Misfit < FairShare * asStated.Spread.Y;
        if ((isSure || isLast) && asStated.Misfit < GoodShare * asStated.Spread.X)
        {
            CheckOffset(turns, asStated);
        }

        if (isSure)
        {
            mirrors.Report(gyroscopeIsRight: true);
            CheckTravel(asStated.TimeOffset);
        }

        return isSure;
    }

    /// <summary>Tries each usual fault, reports the first that explains the misfit, and returns whether there was one.</summary>
    private bool ReportFault(CameraTurn[] turns, GyroscopeFit asStated, bool isLast)
    {
        // Where the stated calibration fits roughly, its offset serves every hypothesis and spares their searches.
        double? offset = asStated.Misfit < 0.25 * asStated.Spread.X ? asStated.TimeOffset : null;
        GyroscopeFit free = Search(turns, Matrix3D.Identity, null, offset);
        bool IsShown(Matrix3D gyroscopeMap, Rotation mounting, double timeOffset) =>
            Poll(turns, asStated.TimeOffset, gyroscopeMap, mounting, timeOffset).Convict;
        bool IsScaleShown() => IsShown(Matrix3D.Identity * (1 / free.Scale), free.BodyFromCamera, free.TimeOffset);
        bool confusesDegreesAndRadians = Math.Abs(free.Scale) is > 40 and < 80 or > 1 / 80.0 and < 1 / 40.0;
        if (confusesDegreesAndRadians && free.Misfit < 0.4 * Math.Abs(free.Scale) * free.Spread.X && IsScaleShown())
        {
            return Report("gyro-unit", Severity.Error, Imu,
                $"The gyroscope reads {Math.Abs(free.Scale):G3} times the turns of {name}, where a radian is "
                + $"57.3 degrees. Use --set {Imu}.gyroscope_unit={(Math.Abs(free.Scale) > 1 ? "deg/s" : "rad/s")}");
        }

        // Odometry that turns further than the gyroscope is for SkidCheck to name.
        bool maySkid = source == TurnSource.Odometry && free.Scale < 1;
        if (WrongRange.Near(free.Scale) is double factor && free.Misfit < CloseShare * factor * free.Spread.X && !maySkid)
        {
            // Bad tracks can mimic this for a while, so it waits for all the turns. Odometry can be the one that is off.
            Severity severity = source == TurnSource.Odometry ? Severity.Warning : Severity.Error;
            return isLast && IsScaleShown() && Report("gyro-unit", severity, Imu,
                $"The gyroscope reads {free.Scale:G3} times the turns of {name}. "
                + WrongRange.Advice(Imu, "gyroscope", factor));
        }

        // Negating x, y, z or all three, in the bits of MirrorCheck.
        int[] reflections = [1, 2, 4, 7];
        (int Axes, GyroscopeFit Fit)[] ranked =
            [.. reflections.Select(axes => (axes, Search(turns, MirrorCheck.Negating(axes), Mounting, offset)))
            .Append((0, Search(turns, Matrix3D.Identity, Mounting.Inverse(), offset))).OrderBy(pair => pair.Item2.Misfit)];
        var (bestAxes, best) = ranked[0];
        bool Explains(in GyroscopeFit fit) => fit.Misfit < FarBetter * asStated.Misfit && fit.Misfit < GoodShare * fit.Spread.X;
        string Evidence(in GyroscopeFit fit) =>
            $"The turns of {name} differ from the gyroscope's by {asStated.Misfit:F3} rad/s, and by {fit.Misfit:F3}";
        bool rivalsFreeFit = best.Misfit < 2.5 * free.Misfit + 0.01, isUnique = ranked[1].Fit.Misfit > RivalRatio * best.Misfit;
        if (Explains(best) && rivalsFreeFit && isUnique
            && IsShown(MirrorCheck.Negating(bestAxes), best.BodyFromCamera, best.TimeOffset))
        {
            if (bestAxes != 0 && source != TurnSource.Camera && mirrors.IsRightHanded)
            {
                return BlamePoses(Evidence(best));
            }

            if (bestAxes != 0)
            {
                mirrors.Report(Evidence(best), bestAxes);
                return true;
            }

            return Report("extrinsic-inverted", Severity.Warning, name,
                $"{Evidence(best)} with the inverse of its mounting, as when Kalibr's T_cam_imu "
                + $"is pasted as T_BS. Use --set {name}.invert_mounting=true, or give Kalibr's file with --config.");
        }

        if (!Explains(free) || Math.Abs(Math.Abs(free.Scale) - 1) > ScaleTolerance
            || free.Misfit > (isLast ? FairShare : CloseShare) * free.Spread.Y || !IsScaleShown())
        {
            return false;
        }

        double degrees = (Mounting.Inverse() * free.BodyFromCamera).Angle / Units.Degree;
        return free.Scale < 0 && source != TurnSource.Camera && mirrors.IsRightHanded ? BlamePoses(Evidence(free))
            : free.Scale < 0
            ? Report("axes-mirrored", Severity.Error, Imu, $"{Evidence(free)} in a mirror, and no rotation fits. "
                + $"Negate the IMU's reversed axis, as in --set {Imu}.axes=x,-y,z, and check the mounting of {name}.")
            : degrees > LeastWrongDegrees && Report("extrinsic-wrong", Severity.Warning, name,
                $"{Evidence(free)} with a mounting {degrees:F0} degrees from the stated one. "
                + $"Use {Mountings.Option(name, stated.Mounting with { Rotation = free.BodyFromCamera })}");
    }

    private bool BlamePoses(string evidence) => Report("axes-mirrored", Severity.Error, name,
        $"{evidence} in a mirror, while the gyroscope agrees with gravity. Give the sensor's pose, not its inverse, and see "
        + "that qw is in the column named for it.");

    private void CheckOffset(CameraTurn[] turns, in GyroscopeFit best)
    {
        double error = best.TimeOffset - stated.TimeOffset;
        double misfit = Search(turns, Matrix3D.Identity, Mounting, stated.TimeOffset).Misfit;
        if (Math.Abs(error) > LeastOffset && misfit > OffsetRatio * best.Misfit
            && Poll(turns, stated.TimeOffset, Matrix3D.Identity, Mounting, best.TimeOffset).Convict)
        {
            Report("time-offset", Severity.Warning, name,
                $"Its stamps are {Math.Abs(error) * 1e3:F0} ms too {(error > 0 ? "early" : "late")} for the IMU's clock: "
                + $"moving them brings its turns from {misfit:F3} to {best.Misfit:F3} rad/s of the gyroscope's. Use --set "
                + $"{name}.time_offset={best.TimeOffset:F3}");
        }
    }

    private void CheckTravel(double timeOffset)
    {
        if (_travel.Reversals(stated.Mounting, timeOffset) is > 0 and var stretches)
        {
            Report("axes-mirrored", Severity.Error, Imu,
                $"In {stretches} stretches of a few seconds the accelerometer gives the path of {name} backwards. It must read "
                + $"+9.81 upwards at rest, where iOS has -1 g. Use --set {Imu}.accelerometer_axes=-x,-y,-z");
        }
    }

    /// <summary>What each stretch says of a fault, undone by a map of the gyroscope, a mounting and an offset.</summary>
    private Votes Poll(CameraTurn[] turns, double statedOffset, Matrix3D gyroscopeMap, Rotation mounting, double offset)
    {
        int count = Math.Clamp(turns.Length / TurnsInStretch, 2, MostStretches);
        Votes votes = default;
        for (int i = 0; i < count; i++)
        {
            CameraTurn[] stretch = turns[(i * turns.Length / count)..((i + 1) * turns.Length / count)];
            GyroscopeFit asStated = Search(stretch, Matrix3D.Identity, Mounting, statedOffset);
            GyroscopeFit undone = Search(stretch, gyroscopeMap, mounting, offset);
            votes = votes.With(asStated.Misfit, undone.Misfit, FairShare * asStated.Spread.X);
        }

        return votes;
    }

    private GyroscopeFit Search(CameraTurn[] turns, Matrix3D gyroscopeMap, Rotation? mounting, double? offset = null)
    {
        var alignment = new GyroscopeAlignment((fromNs, toNs) => gyroscopeMap * gyroscope.Between(fromNs, toNs));
        return offset is double known
            ? alignment.Fit(turns, known, mounting)
            : alignment.Search(turns, stated.TimeOffset - SearchRange, stated.TimeOffset + SearchRange, mounting);
    }

    private bool Report(string code, Severity severity, string subject, string message)
    {
        recording.Log.Add(code, severity, subject, message);
        return true;
    }
}
