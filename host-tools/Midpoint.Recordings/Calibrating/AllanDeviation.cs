using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Recordings.Calibrating;

/// <summary>The Allan variance of each axis at one averaging time, in seconds.</summary>
internal readonly record struct AllanPoint(double Tau, Vector3D Gyroscope, Vector3D Accelerometer);

/// <summary>
/// The overlapping Allan variance, streaming: half the mean square of the difference between neighbouring means of m
/// samples. Up to m = 127 every overlap counts; beyond that 64 or more per cluster do, which keeps memory fixed.
/// </summary>
/// <remarks>Riley, "Handbook of Frequency Stability Analysis", NIST Special Publication 1065, 2008, section 5.2.4.</remarks>
internal sealed class AllanDeviation
{
    private const int PointsPerDecade = 10, Overlaps = 64, FewestClusters = 8;

    private readonly double _period;
    private readonly ClusterSize[] _clusterSizes;
    private ImuSample _first;
    private Vector3D _angle, _velocity;
    private long _count;

    public AllanDeviation(double period, long samples)
    {
        _period = period;
        _clusterSizes = [.. Enumerable.Range(-4 * PointsPerDecade, 10 * PointsPerDecade)
            .Select(i => (long)Math.Round(Math.Pow(10, i / (double)PointsPerDecade) / period))
            .Where(size => size >= 1 && size <= samples / FewestClusters).Distinct().Select(size => new ClusterSize(size))];
    }

    public IReadOnlyList<AllanPoint> Points => [.. _clusterSizes.Select(cluster => cluster.Result(_period))];

    public void Add(in ImuSample sample)
    {
        // Without gravity and the bias, the running sums keep their digits.
        _first = _count == 0 ? sample : _first;
        _count++;
        (_angle, _velocity) =
            (_angle + (sample.Gyroscope - _first.Gyroscope), _velocity + (sample.Accelerometer - _first.Accelerometer));
        foreach (ClusterSize cluster in _clusterSizes)
        {
            if (_count == cluster.NextCount)
            {
                cluster.Add(_angle, _velocity);
            }
        }
    }

    private sealed class ClusterSize
    {
        private readonly (Vector3D Angle, Vector3D Velocity)[] _sums;
        private readonly long _stride;
        private readonly int _lag;
        private long _taken;
        private Vector3D _gyroscope, _accelerometer;

        public ClusterSize(long size)
        {
            NextCount = _stride = Math.Max(1, size / Overlaps);
            _lag = (int)(size / _stride);
            _sums = new (Vector3D, Vector3D)[2 * _lag + 1];
        }

        public long NextCount { get; private set; }

        public void Add(Vector3D angle, Vector3D velocity)
        {
            NextCount += _stride;
            _taken++;
            _sums[_taken % _sums.Length] = (angle, velocity);
            if (_taken >= 2 * _lag)
            {
                var (middle, oldest) = (_sums[(_taken - _lag) % _sums.Length], _sums[(_taken - 2 * _lag) % _sums.Length]);
                _gyroscope += Squares(angle - middle.Angle * 2 + oldest.Angle);
                _accelerometer += Squares(velocity - middle.Velocity * 2 + oldest.Velocity);
            }
        }

        public AllanPoint Result(double period)
        {
            double size = _lag * _stride, divisor = 2 * size * size * (_taken - 2 * _lag + 1);
            return new AllanPoint(size * period, _gyroscope / divisor, _accelerometer / divisor);
        }

        private static Vector3D Squares(Vector3D v) => new(v.X * v.X, v.Y * v.Y, v.Z * v.Z);
    }
}
