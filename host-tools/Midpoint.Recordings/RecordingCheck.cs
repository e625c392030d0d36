using Midpoint.Geometry;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Sources;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>
/// Names what is wrong with a recording. What it finds goes to <see cref="Recording.Findings"/>. The checks that need a
/// camera's tracks watch the measurements on their way to the estimator, so that a run tracks no image twice.
/// </summary>
public sealed class RecordingCheck
{
    private readonly Recording _recording;
    private readonly GyroscopeIntegral _gyroscope = new();
    private readonly List<TurnCheck> _checks = [];
    private readonly MirrorCheck _mirrors;
    private readonly CameraTurns[] _cameras;
    private readonly (TurnCheck? Check, long? TimeNs, Pose Pose)[] _aids;
    private int _busy;

    private RecordingCheck(Recording recording)
    {
        _recording = recording;
        SensorSource imu = recording.Streams[0].Source;
        bool hasSoundUnits = new ImuCheck(recording.Survey, imu, recording.Log).Run(recording.Rig.Imu.Noise);
        _mirrors = new MirrorCheck(hasSoundUnits ? recording.Survey.Blocks : [], imu.Name, recording.Log);
        _cameras = [.. recording.Rig.Cameras.Select(camera =>
            new CameraTurns(camera, Watch(camera.Name, camera.BodyFromCamera, camera.TimeOffset), recording.Log))];
        _aids = [.. recording.Rig.Aids.Select(aid => (
            aid.Kind is AidingKind.Pose or AidingKind.Odometry ? Watch(aid.Name, aid.BodyFromSensor, aid.TimeOffset) : null,
            (long?)null, Pose.Identity))];
        _busy = _checks.Count;
        if (_busy == 0 || !_mirrors.LeavesAxisOpen)
        {
            _mirrors.Report(gyroscopeIsRight: false);
        }

        foreach (SensorStream stream in recording.Streams.Skip(1))
        {
            CheckClock(stream);
        }

        if (hasSoundUnits)
        {
            new AidingCheck(recording).Run();
        }
    }

    /// <summary>Checks the IMU and the clocks, ahead of a run. Give the run's measurements to <see cref="Add"/>.</summary>
    /// <exception cref="InputException">The result would be wrong.</exception>
    public static RecordingCheck Begin(Recording recording)
    {
        var check = new RecordingCheck(recording);
        check.ThrowOnError();
        return check;
    }

    /// <summary>
    /// Every finding for a recording, a bag or an IMU log, errors first. Input that cannot be read is a finding too.
    /// </summary>
    public static IReadOnlyList<Finding> All(string path, RecordingOptions options)
    {
        var log = new FindingLog();
        List<Finding> refusals = [];
        try
        {
            new RecordingCheck(Recording.Open(path, options, log)).ReadAll();
        }
        catch (InputException error)
        {
            refusals.Add(new Finding(error.Code ?? "unreadable", Severity.Error, error.Message));
        }

        return [.. refusals.Concat(log.Findings.Where(finding => !refusals.Exists(refusal => refusal.Code == finding.Code)))
            .OrderByDescending(finding => finding.Severity)];
    }

    /// <summary>
    /// Takes in the next measurement, with tracks in place of images. It does next to nothing once the checks have decided.
    /// </summary>
    /// <exception cref="InputException">The result would be wrong.</exception>
    public void Add(Measurement measurement)
    {
        if (Observe(measurement))
        {
            ThrowOnError();
        }
    }

    /// <summary>Decides from what has been seen.</summary>
    /// <exception cref="InputException">The result is wrong.</exception>
    public void Finish()
    {
        Conclude();
        ThrowOnError();
    }

    /// <summary>The findings after the checks of <see cref="Begin"/>, errors included.</summary>
    internal static IReadOnlyList<Finding> Survey(Recording recording) => new RecordingCheck(recording)._recording.Findings;

    private void Conclude()
    {
        _checks.ForEach(check => check.Finish());
        _mirrors.Report(gyroscopeIsRight: false);
    }

    private TurnCheck Watch(string name, in Pose mounting, double timeOffset)
    {
        _checks.Add(new TurnCheck(name, (mounting, timeOffset), _gyroscope, _mirrors, _recording));
        return _checks[^1];
    }

    /// <summary>Returns whether a check may have come to a verdict.</summary>
    private bool Observe(Measurement measurement)
    {
        switch (_busy == 0 ? null : measurement)
        {
            case ImuMeasurement imu:
                _gyroscope.Add(imu.Sample);
                return false;
            case DeltaMeasurement delta:
                _gyroscope.Add(delta.Delta);
                return false;
            case TrackMeasurement frame:
                _cameras[frame.Camera].Add(frame);
                break;
            case PoseMeasurement pose:
                AddPose(pose, pose.WorldFromSensor);
                break;
            case OdometryMeasurement odometry:
                AddPose(odometry, odometry.OdometryFromSensor);
                break;
            default:
                return false;
        }

        _busy = _checks.Count(check => !check.IsDone);
        return _recording.Log.HasErrors;
    }

    private void AddPose(AidingMeasurement reading, in Pose pose)
    {
        var (check, earlierNs, earlier) = _aids[reading.Sensor];
        if (!(reading.TimeNs - earlierNs < TurnCheck.TurnNs))
        {
            _aids[reading.Sensor] = (check, reading.TimeNs, pose);
            if (earlierNs is long startNs)
            {
                check?.Add(startNs, reading.TimeNs, earlier.Inverse() * pose);
            }
        }
    }

    private void ReadAll()
    {
        // The other sensors cannot be judged by a gyroscope that is known to be wrong.
        bool compares = !_recording.Log.HasErrors;
        var trackers = new ImageTracks?[_cameras.Length];
        foreach (Measurement measurement in _recording.Read())
        {
            if (compares && measurement is not ImageMeasurement)
            {
                Observe(measurement);
            }
            else if (compares && measurement is ImageMeasurement { Camera: var camera } image && !_checks[camera].IsDone
                && (trackers[camera] ??= new ImageTracks(_recording.Rig.Cameras[camera], _recording.Log))
                .Track(image) is { } tracks)
            {
                Observe(tracks);
            }
        }

        Conclude();
    }

    private void CheckClock(SensorStream stream)
    {
        var (imuFirstNs, imuLastNs) = (_recording.Survey.FirstNs, _recording.Survey.LastNs);
        long? firstNs = null, lastNs = null;
        foreach (Reading reading in stream.Read())
        {
            if (reading.TimeNs >= imuFirstNs && reading.TimeNs <= imuLastNs)
            {
                return;
            }

            (firstNs, lastNs) = (firstNs ?? reading.TimeNs, reading.TimeNs);
        }

        string name = stream.Source.Name;
        if ((firstNs, lastNs) is not (long first, long last))
        {
            _recording.Log.Add("sensor-empty", Severity.Warning, stream.Source.Origin,
                $"There is no usable reading, so {name} adds nothing.");
            return;
        }

        _recording.Log.Add("clocks-disjoint", Severity.Error, name,
            $"Its stamps run from {Wording.Seconds(first)} to {Wording.Seconds(last)} s, and the IMU's from "
            + $"{Wording.Seconds(imuFirstNs)} to {Wording.Seconds(imuLastNs)} s: they never meet. Stamp both with one clock. "
            + $"If they started together, use --set {name}.clock_shift={Wording.Seconds(stream.ShiftNs + imuFirstNs - first)}");
    }

    private void ThrowOnError()
    {
        if (_recording.Findings.Where(finding => finding.Severity == Severity.Error).ToList() is [var first, ..] errors)
        {
            throw new InputException(
                string.Join("\nerror: ", errors.Select(error => $"[{error.Code}] {error.Message}")))
            { Code = first.Code };
        }
    }
}
