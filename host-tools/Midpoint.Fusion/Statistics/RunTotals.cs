using Midpoint.Estimation;
using Midpoint.Geometry;

namespace Midpoint.Fusion;

/// <summary>Totals over a run's causal estimates.</summary>
public sealed class RunTotals
{
    /// <summary>In seconds. Poses that are further apart have a silence of the IMU between them.</summary>
    private const double LongestStep = 5;

    private readonly double[] _seconds = new double[Enum.GetValues<Health>().Length];
    private readonly long[] _poses = new long[Enum.GetValues<Health>().Length];
    private long _firstNs;
    private long? _dataStartNs;

    internal RunTotals()
    {
    }

    /// <summary>The newest estimate; null before the first.</summary>
    public Estimate? Latest { get; private set; }

    /// <summary>How many poses there are.</summary>
    public long Poses => _poses.Sum();

    /// <summary>The length of the path in metres, whatever its health.</summary>
    public double Distance { get; private set; }

    /// <summary>The length in metres of those parts of the path that were <see cref="Health.Tracking"/>.</summary>
    public double TrackedDistance { get; private set; }

    /// <summary>The share of the time, from the IMU's first data to the last pose, that was tracked.</summary>
    public double TrackedShare => Span > 0 ? Seconds(Health.Tracking) / Span : 0;

    /// <summary>The share of that time in which the pose was lost, or there was none.</summary>
    public double LostShare =>
        Span > 0 ? Math.Max(0, 1 - TrackedShare - (Seconds(Health.Initialising) + Seconds(Health.Coasting)) / Span) : 1;

    /// <summary>The seconds from the first pose to the last.</summary>
    public double Duration => Latest is { } latest ? Nanoseconds.ToSeconds(latest.TimeNs - _firstNs) : 0;

    /// <summary>The seconds from the IMU's first data to the last pose.</summary>
    internal double Span =>
        Latest is { } latest ? Nanoseconds.ToSeconds(latest.TimeNs - Math.Min(_dataStartNs ?? _firstNs, _firstNs)) : 0;

    /// <summary>How many of the poses have a given health.</summary>
    public long PosesWith(Health health) => _poses[(int)health];

    internal void NoteImu(long timeNs) => _dataStartNs ??= timeNs;

    internal void Add(Estimate estimate)
    {
        if (Latest is { } before)
        {
            // By speed, because the corrections of a causal position would add length that was never travelled.
            double step = Nanoseconds.ToSeconds(estimate.TimeNs - before.TimeNs), seconds = step > LongestStep ? 0 : step;
            Distance += estimate.Velocity.Length * seconds;
            TrackedDistance += estimate.Health == Health.Tracking ? estimate.Velocity.Length * seconds : 0;
            _seconds[(int)estimate.Health] += seconds;
        }
        else
        {
            _firstNs = estimate.TimeNs;
        }

        _poses[(int)estimate.Health]++;
        Latest = estimate;
    }

    private double Seconds(Health health) => _seconds[(int)health];
}
