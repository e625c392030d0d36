using Midpoint.Geometry;
using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Streams;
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
    private readonly ExtentCheck[] _extents;
    private readonly (AidFormat Format, TurnCheck? Check)[] _aids;
    private readonly (long TimeNs, Pose Pose)?[] _turnStarts;
    private readonly CheckedRecording _checked;
    private int _undecided;

    private RecordingCheck(Recording recording)
    {
        _recording = recording;
        SensorSource imu = recording.Streams[0].Source;
        RigCheck.Run(recording.Rig, recording.Log);
        _extents = [.. recording.Rig.Cameras.Select((camera, i) => CheckSize(camera, recording.Streams[1 + i]))];
        _checked = new CheckedRecording(imu.Name, recording.Survey, recording.Log);
        bool hasSoundUnits = new ImuCheck(recording.Survey, imu, recording.Log).Run(recording.Rig.Imu.Noise);
        _mirrors = new MirrorCheck(hasSoundUnits ? recording.Survey.Blocks : [], imu.Name, recording.Log);
        _cameras = [.. recording.Rig.Cameras.Select(camera => new CameraTurns(
            camera, Watch(camera.Name, TurnSource.Camera, camera.BodyFromCamera, camera.TimeOffset)))];
        SensorStream[] aids = [.. recording.Streams.Where(stream => stream.Source.Kind.IsAid)];
        _aids = [.. aids.Select(stream => (AidFormat)stream.Source.Kind).Zip(recording.Rig.Aids, (format, aid) =>
            (format, format.Turns is { } source ? Watch(aid.Name, source, aid.BodyFromSensor, aid.TimeOffset) : null))];
        _turnStarts = new (long, Pose)?[aids.Length];
        _undecided = _checks.Count;
        if (_undecided == 0 || !_mirrors.LeavesAxisOpen)
        {
            _mirrors.Report(gyroscopeIsRight: false);
        }

        // Dispensable sensors were checked when the recording was opened.
        foreach (SensorStream stream in recording.Streams.Skip(1).Where(stream => !stream.Source.IsDispensable))
        {
            ClockCheck.Run(stream, recording.Survey, recording.Log);
        }

        if (hasSoundUnits)
        {
            AidingCheck.Run([.. aids.Where(stream => !stream.Source.IsDispensable)
                .Select(stream => new CheckedAid(stream, recording.Rig.Aids[stream.Index], recording.Survey, recording.Log))]);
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
        var log = new FindingLog(options.Overrule);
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
        bool mayHaveDecided = Observe(measurement);
        if (mayHaveDecided)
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

    /// <summary>Checks the size of a camera's images at once, and gives what will check that of its tracks.</summary>
    private ExtentCheck CheckSize(CameraCalibration camera, SensorStream stream)
    {
        var image = stream.Source.Read(stream.Index).FirstOrDefault().Measurement as ImageMeasurement;
        if (image is not null)
        {
            RigCheck.CheckImage(camera, image.Content, _recording.Log);
        }

        return new ExtentCheck(camera, mayBeResized: image is null && camera.Mask is null, _recording.Log);
    }

    private TurnCheck Watch(string name, TurnSource source, in Pose mounting, double timeOffset)
    {
        _checks.Add(new TurnCheck(name, source, (mounting, timeOffset), _gyroscope, _mirrors, _checked));
        return _checks[^1];
    }

    /// <summary>Returns whether a check may have come to a verdict.</summary>
    private bool Observe(Measurement measurement)
    {
        switch (_undecided == 0 ? null : measurement)
        {
            case ImuMeasurement imu:
                _gyroscope.Add(imu.Sample);
                return false;
            case DeltaMeasurement delta:
                _gyroscope.Add(delta.Delta);
                return false;
            case TrackMeasurement frame:
                _extents[frame.Camera].Add(frame);
                _cameras[frame.Camera].Add(frame);
                break;
            case AidingMeasurement reading when _aids[reading.Sensor].Format.PoseOf(reading) is { } pose:
                AddPose(reading, pose);
                break;
            default:
                return false;
        }

        _undecided = _checks.Count(check => !check.IsDone) + _extents.Count(check => !check.IsDone);
        return _recording.Log.HasErrors;
    }

    private void AddPose(AidingMeasurement reading, in Pose pose)
    {
        if (_turnStarts[reading.Sensor] is var (startNs, start))
        {
            if (reading.TimeNs - startNs < TurnCheck.TurnNs)
            {
                return;
            }

            _aids[reading.Sensor].Check?.Add(startNs, reading.TimeNs, start.Inverse() * pose);
        }

        _turnStarts[reading.Sensor] = (reading.TimeNs, pose);
    }

    private void ReadAll()
    {
        // The other sensors cannot be judged by a gyroscope that is known to be wrong.
        bool compares = !_recording.Log.HasErrors;
        var trackers = new ImageTracks?[_cameras.Length];
        foreach (Measurement measurement in _recording.Read())
        {
            Measurement? seen = !compares ? null : measurement is ImageMeasurement image ? Track(image) : measurement;
            if (seen is not null)
            {
                Observe(seen);
            }
        }

        Conclude();

        TrackMeasurement? Track(ImageMeasurement image)
        {
            if (_checks[image.Camera].IsDone)
            {
                return null;
            }

            ImageTracks tracker = trackers[image.Camera] ??= new ImageTracks(_recording.Rig.Cameras[image.Camera], _recording.Log);
            return tracker.Track(image);
        }
    }

    private void ThrowOnError()
    {
        if (_recording.Findings.Where(finding => finding.Severity == Severity.Error).ToList() is [var first, ..] errors)
        {
            throw new InputException(string.Join("\nerror: ", errors.Select(error => $"[{error.Code}] {error.Message}"))
                + $"\nIf you know a finding to be mistaken, overrule it, as in --overrule {first.Code}")
            { Code = first.Code };
        }
    }
}
