using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Odometry;

/// <summary>
/// Watches a window with a camera for faults that it has absorbed instead of showing. Learning the IMU's noise hides any error of
/// the model, and a window can fit every frame while it throws its poses about. Both widen the covariance and are reported.
/// </summary>
internal sealed class MisfitMonitor(ImuNoiseLearner noise)
{
    /// <summary>
    /// The learnt noise, over the most that the samples show, from which the covariance widens and a user is warned.
    /// </summary>
    private const double TolerableExcess = 2, NotableExcess = 3.5;

    /// <summary>In seconds: the time constant with which that ratio is averaged.</summary>
    private const double Averaging = 4;

    /// <summary>
    /// A solve that moves the pose from the IMU's prediction by these metres, plus these seconds of travel, is a leap.
    /// </summary>
    private const double LeapDistance = 0.15, LeapTime = 0.15;

    /// <summary>One correction of scale, or of a calibration, may be a leap. This many are a fault.</summary>
    private const int NotableLeaps = 4;

    private const long SettlingNs = Nanoseconds.PerSecond;

    private long? _lastNs;
    private double _excess = 1, _mostExcess = 1, _longestLeap;
    private int _leaps;

    /// <summary>The longest of the latest run of leaps, and the end of the second after the last of them.</summary>
    private (double Length, long UntilNs) _unsettled = (0, long.MinValue);

    /// <summary>Whether the model lacks something, so that the calibration may have been bent to make up for it.</summary>
    public bool IsMismatched => _mostExcess > NotableExcess;

    /// <summary>Whether the data fit now, whatever they did before.</summary>
    public bool HasSettled => _excess < TolerableExcess;

    /// <param name="predicted">Where the IMU put the state before it was solved.</param>
    /// <param name="isAided">Whether another sensor holds the pose, and so vouches for a correction.</param>
    public Estimate Qualify(in Estimate estimate, Vector3D predicted, bool isAided)
    {
        long timeNs = estimate.TimeNs;
        double elapsed = Math.Max(Nanoseconds.ToSeconds(timeNs - (_lastNs ?? timeNs)), 0);
        _lastNs = timeNs;
        _excess += (noise.Excess - _excess) * Math.Min(elapsed / Averaging, 1);
        _mostExcess = Math.Max(_mostExcess, _excess);

        double leap = (estimate.WorldFromBody.Position - predicted).Length;
        if (!isAided && leap > LeapDistance + LeapTime * estimate.Velocity.Length)
        {
            _unsettled = (Math.Max(leap, timeNs < _unsettled.UntilNs ? _unsettled.Length : 0), timeNs + SettlingNs);
            (_leaps, _longestLeap) = (_leaps + 1, Math.Max(_longestLeap, leap));
        }

        // An error that the window has taken in stays in its pose, so the widening never goes back.
        bool isUnsettled = timeNs < _unsettled.UntilNs;
        double widening = Math.Pow(Math.Max(_mostExcess / TolerableExcess, 1), 2);
        double leapVariance = isUnsettled ? _unsettled.Length * _unsettled.Length : 0;
        var (position, attitude, both) = estimate.Covariance;
        return estimate with
        {
            Covariance = new(position * widening + Matrix3D.Identity * leapVariance, attitude * widening, both * widening),
            Health = isUnsettled && estimate.Health == Health.Tracking ? Health.Initialising : estimate.Health,
        };
    }

    /// <summary>What a user should know about the whole run.</summary>
    public IEnumerable<Finding> Findings()
    {
        if (IsMismatched)
        {
            yield return new Finding("model-mismatch", Severity.Warning,
                Invariant($"To fit the camera, the IMU's noise had to be taken as {_mostExcess:F1} times the most that its ")
                + "samples show. That is no noise, but something wrong with the rig's description: the lens model, the "
                + "mounting, the stamps, or a setting that holds one of them fixed. The covariance was widened.");
        }

        if (_leaps > 0)
        {
            yield return new Finding("pose-leaps", _leaps >= NotableLeaps ? Severity.Warning : Severity.Info,
                Invariant($"In {_leaps} frames the pose leapt against the IMU, by up to {_longestLeap:F1} m, as a late correction ")
                + "of the scale or of the calibration makes it. The second after each is marked initialising. Begin with turns and "
                + "changes of speed, or pass this run's calibration.yaml with --config.");
        }
    }
}
