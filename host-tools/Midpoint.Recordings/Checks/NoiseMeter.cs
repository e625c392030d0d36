using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Recordings.Checks;

/// <summary>
/// Measures white noise under motion. The third difference of samples 15 ms apart all but removes smooth motion, and has
/// 20 times the variance of one sample's noise.
/// </summary>
internal sealed class NoiseMeter
{
    private const long SpacingNs = 14_000_000;
    private const int PerWindow = 60, MostWindows = 4000;

    private readonly ImuSample[] _recent = new ImuSample[4];
    private readonly List<(double Gyroscope, double Accelerometer)> _sigmas = [];
    private long _taken;
    private double _gyroscope, _accelerometer;

    /// <summary>The standard deviation of one sample on one axis, for each stretch of about a second.</summary>
    public IReadOnlyList<(double Gyroscope, double Accelerometer)> Sigmas => _sigmas;

    public void Add(in ImuSample sample)
    {
        if (_sigmas.Count == MostWindows || (_taken > 0 && sample.TimeNs - _recent[3].TimeNs < SpacingNs))
        {
            return;
        }

        (_recent[0], _recent[1], _recent[2], _recent[3]) = (_recent[1], _recent[2], _recent[3], sample);
        _taken++;
        if (_taken < _recent.Length)
        {
            return;
        }

        _gyroscope += Variance(_recent[0].Gyroscope, _recent[1].Gyroscope, _recent[2].Gyroscope, sample.Gyroscope);
        _accelerometer += Variance(_recent[0].Accelerometer, _recent[1].Accelerometer, _recent[2].Accelerometer,
            sample.Accelerometer);
        if ((_taken - 3) % PerWindow == 0)
        {
            _sigmas.Add((Math.Sqrt(_gyroscope / PerWindow), Math.Sqrt(_accelerometer / PerWindow)));
            _gyroscope = _accelerometer = 0;
        }
    }

    private static double Variance(Vector3D a, Vector3D b, Vector3D c, Vector3D d) =>
        (d - a + (b - c) * 3).SquaredLength / (20 * 3);
}
