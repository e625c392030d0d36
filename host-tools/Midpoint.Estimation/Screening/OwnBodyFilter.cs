using System.Numerics;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Visual;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Screening;

/// <summary>Takes the tracks that lie on the vehicle out of each frame, and out of the remembered ones that a start uses.</summary>
internal sealed class OwnBodyFilter(FrameStore frames, InertialHistory inertial, CameraRig cameras)
{
    private const long LongestIntervalNs = Nanoseconds.PerSecond;

    private readonly OwnBodyFinder _finder = new(cameras.PixelAngle);
    private readonly OwnBodyNotice _notice = new();
    private long? _lastNs;

    /// <summary>Takes a frame of the first camera that has its time, and follows the remembered ones.</summary>
    public Finding? Apply(Frame frame)
    {
        long timeNs = cameras.ToImuTime(frame.CameraTimeNs);
        bool isSpanned = _lastNs >= inertial.StartNs && timeNs - _lastNs is > 0 and < LongestIntervalNs;
        _finder.Begin(isSpanned ? cameras.Turn(inertial, _lastNs!.Value, timeNs) : null);
        _lastNs = timeNs;
        foreach (ref readonly Sighting sighting in frame[0])
        {
            _finder.Add(sighting.Point.Id, new Vector2((float)sighting.Point.U, (float)sighting.Point.V), sighting.Bearing);
        }

        bool hasNew = _finder.End(timeNs);
        for (int i = 0; hasNew && i < frames.Recent.Count; i++)
        {
            frames.Recent[i].Remove(_finder);
        }

        if (_finder.Count > 0)
        {
            frame.Remove(_finder);
        }

        return _notice.Update(timeNs, _finder.Count);
    }
}
