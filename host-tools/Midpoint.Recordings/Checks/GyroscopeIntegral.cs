using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Recordings.Checks;

/// <summary>
/// The plain integral of the gyroscope's recent readings. Being linear, it can be tried in another unit or with other signs.
/// </summary>
internal sealed class GyroscopeIntegral
{
    private const long MemoryNs = 90 * Nanoseconds.PerSecond, SpacingNs = 4_000_000;

    private readonly List<long> _times = [];
    private readonly List<Vector3D> _angles = [];
    private ImuSample? _last;
    private Vector3D _angle;

    public long StartNs => _times.Count > 0 ? _times[0] : long.MaxValue;

    public long EndNs => _times.Count > 0 ? _times[^1] : long.MinValue;

    public void Add(in ImuSample sample)
    {
        _angle += _last is { } last
            ? (last.Gyroscope + sample.Gyroscope) * (Nanoseconds.ToSeconds(sample.TimeNs - last.TimeNs) / 2)
            : default;
        _last = sample;
        Keep(sample.TimeNs);
    }

    public void Add(KnotDelta delta)
    {
        var before = new Knot(delta.StartNs, ImuMotion.Identity);
        foreach (Knot knot in delta.Knots)
        {
            _angle += (before.Motion.Rotation.Inverse() * knot.Motion.Rotation).Log()
                + delta.Bias.Gyroscope * Nanoseconds.ToSeconds(knot.TimeNs - before.TimeNs);
            Keep(knot.TimeNs);
            before = knot;
        }
    }

    public Vector3D Between(long fromNs, long toNs) => At(toNs) - At(fromNs);

    private Vector3D At(long timeNs)
    {
        int found = _times.BinarySearch(timeNs), after = Math.Clamp(found < 0 ? ~found : found, 1, _times.Count - 1);
        return Vector3D.Interpolate(
            _angles[after - 1], _angles[after], (timeNs - _times[after - 1]) / (double)(_times[after] - _times[after - 1]));
    }

    private void Keep(long timeNs)
    {
        if (_times.Count > 0 && timeNs - _times[^1] < SpacingNs)
        {
            return;
        }

        _times.Add(timeNs);
        _angles.Add(_angle);
        if (timeNs - _times[0] > MemoryNs)
        {
            _angles.RemoveRange(0, _times.Count / 4);
            _times.RemoveRange(0, _times.Count / 4);
        }
    }
}
