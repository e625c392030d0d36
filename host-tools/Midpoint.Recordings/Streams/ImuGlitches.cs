using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>
/// Leaves out samples that are well-formed numbers but no measurements: one far beyond any chip's range, and one repeated by a
/// logger whose chip or bus has hung. Both tests are relative, as the units may be wrong too.
/// </summary>
internal sealed class ImuGlitches
{
    /// <summary>A chip of 16 g on each axis reads at most 28 times gravity.</summary>
    private const double MostGravities = 30;

    private const int Settled = 16, MostRepeats = 8, ForcesAveraged = 200, ReversalsAveraged = 32;

    /// <summary>A signal is noisy when it reverses its direction in this share of its steps.</summary>
    private const double LeastReversalShare = 0.2;

    private ImuSample _last;
    private double _usualForce, _lastChange, _reversalShare;
    private long _count, _noisySamples, _repeats;

    public static IEnumerable<Reading> Drop(IEnumerable<Reading> readings, SensorSource source, FindingLog log)
    {
        var glitches = new ImuGlitches();
        (long Count, long Line) spikes = default, frozen = default;
        try
        {
            foreach (Reading reading in readings)
            {
                ImuSample sample = ((ImuMeasurement)reading.Measurement).Sample;
                bool isSpike = glitches.ObserveForce(sample), isFrozen = !isSpike && glitches.ObserveRepeats(sample);
                if (isSpike)
                {
                    spikes = (spikes.Count + 1, spikes.Count == 0 ? reading.Line : spikes.Line);
                }
                else if (isFrozen)
                {
                    frozen = (frozen.Count + 1, frozen.Count == 0 ? reading.Line : frozen.Line);
                }
                else
                {
                    yield return reading;
                }
            }
        }
        finally
        {
            Report("imu-spike", spikes, $"the accelerometer reads over {MostGravities} times its usual length for an instant");
            Report("imu-frozen", frozen, "all six values repeat exactly, as when the chip or its bus hangs");
        }

        void Report(string code, (long Count, long Line) found, string evidence)
        {
            if (found.Count > 0)
            {
                log.Add(code, Severity.Warning, source.Origin,
                    $"Left out {Wording.Count(found.Count, "sample")}, the first at {source.Item} {found.Line}: {evidence}. "
                    + "Check the chip's wires and supply.", found.Count);
            }
        }
    }

    private static int Changes(Vector3D a, Vector3D b) => (a.X != b.X ? 1 : 0) + (a.Y != b.Y ? 1 : 0) + (a.Z != b.Z ? 1 : 0);

    /// <summary>
    /// Returns whether the sample is a spike. A spike counts towards the usual length, so that a lasting change is soon let
    /// through.
    /// </summary>
    private bool ObserveForce(in ImuSample sample)
    {
        double force = sample.Accelerometer.Length, limit = MostGravities * _usualForce;
        _count++;
        bool isSpike = _count > Settled && limit > 0 && force > limit;
        _usualForce += ((isSpike ? limit : force) - _usualForce) / Math.Min(_count, ForcesAveraged);
        return isSpike;
    }

    /// <summary>
    /// Returns whether the sample is frozen.
    /// Only a noisy signal that stops dead has hung. A smooth one is simulated, and a coarse one comes to rest digit by digit.
    /// </summary>
    private bool ObserveRepeats(in ImuSample sample)
    {
        int changes = Changes(sample.Gyroscope, _last.Gyroscope) + Changes(sample.Accelerometer, _last.Accelerometer);
        if (changes == 0)
        {
            _repeats++;
            return _repeats >= MostRepeats && _noisySamples >= Settled && _reversalShare > LeastReversalShare;
        }

        double change = sample.Accelerometer.X - _last.Accelerometer.X;
        _reversalShare += ((change * _lastChange < 0 ? 1 : 0) - _reversalShare) / ReversalsAveraged;
        (_noisySamples, _repeats, _last, _lastChange) = (changes >= 4 && _repeats == 0 ? _noisySamples + 1 : 0, 0, sample, change);
        return false;
    }
}
