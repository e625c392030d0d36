using Midpoint.Geometry;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// Notices wheels or odometry that turn far more than the gyroscope, as on a robot that steers by skidding. The time is cut into
/// stretches that each hold a turn, and these vote: one slip changes nothing, and trust returns when the turns agree again.
/// </summary>
internal sealed class SkidMonitor
{
    /// <summary>A stretch ends at this turn, in radians. It is dropped after so many seconds, as a bias could give it.</summary>
    private const double LeastTurn = 0.15, LongestStretch = 1.2;

    private const double LeastRatio = 1.7;
    private const int VotesToDistrust = 3, MostVotes = 8;

    private (Vector3D Own, Vector3D Gyroscope, double Slack, double Seconds) _stretch;
    private (double Own, double Gyroscope, int Count) _overstated;
    private int _votes, _stretches;

    /// <summary>Whether the sensor's turns are to be left out at present.</summary>
    public bool IsSkidding { get; private set; }

    /// <summary>The end of the last interval that was added.</summary>
    public long EndNs { get; private set; } = long.MinValue;

    /// <summary>Adds an interval's turns, as rotation vectors in any frames.</summary>
    /// <param name="slack">How much of its own turn the sensor may show on a straight path.</param>
    public void Add(long fromNs, long toNs, Vector3D own, Vector3D gyroscope, double slack = 0)
    {
        EndNs = toNs;
        _stretch = (_stretch.Own + own, _stretch.Gyroscope + gyroscope, _stretch.Slack + slack,
            _stretch.Seconds + Nanoseconds.ToSeconds(toNs - fromNs));
        bool hasTurn = Math.Max(_stretch.Own.Length, _stretch.Gyroscope.Length) > LeastTurn + _stretch.Slack;
        if (hasTurn)
        {
            Vote(_stretch.Own.Length, _stretch.Gyroscope.Length);
        }

        _stretch = hasTurn || _stretch.Seconds > LongestStretch ? default : _stretch;
    }

    public IEnumerable<Finding> Findings(string sensor)
    {
        if (_overstated.Count >= MostVotes && 2 * _overstated.Count > _stretches)
        {
            yield return new Finding("turns-overstated", Severity.Warning,
                Invariant($"{sensor} turned {_overstated.Own / _overstated.Gyroscope:F1} times as far as the gyroscope, as on a ")
                + "robot that steers by skidding, so its turns were left out. Make sure of the gyroscope's range, and state a "
                + "track that is wider by that factor.");
        }
    }

    private void Vote(double own, double gyroscope)
    {
        bool isOverstated = own > LeastRatio * gyroscope;
        _stretches++;
        _overstated =
            isOverstated ? (_overstated.Own + own, _overstated.Gyroscope + gyroscope, _overstated.Count + 1) : _overstated;
        _votes = Math.Clamp(_votes + (isOverstated ? 1 : -1), 0, MostVotes);
        IsSkidding = _votes >= VotesToDistrust || (IsSkidding && _votes > 0);
    }
}
