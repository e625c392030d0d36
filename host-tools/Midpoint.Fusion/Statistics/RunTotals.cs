using Midpoint.Estimation;
using Midpoint.Geometry;

namespace Midpoint.Fusion;

/// <summary>Totals over a run's causal estimates.</summary>
public sealed class RunTotals
{
    private readonly long[] _poses = new long[Enum.GetValues<Health>().Length];
    private long _firstNs;

    internal RunTotals()
    {
    }

    /// <summary>The newest estimate; null before the first.</summary>
    public Estimate? Latest { get; private set; }

    /// <summary>How many poses there are.</summary>
    public long Poses => _poses.Sum();

    /// <summary>The length of the path, in metres.</summary>
    public double Distance { get; private set; }

    /// <summary>The seconds from the first pose to the last.</summary>
    public double Duration => Latest is { } latest ? Nanoseconds.ToSeconds(latest.TimeNs - _firstNs) : 0;

    /// <summary>How many of the poses have a given health.</summary>
    public long PosesWith(Health health) => _poses[(int)health];

    internal void Add(Estimate estimate)
    {
        if (Latest is { } before)
        {
            // By speed, because the corrections of a causal position would add length that was never travelled.
            Distance += estimate.Velocity.Length * Nanoseconds.ToSeconds(estimate.TimeNs - before.TimeNs);
        }
        else
        {
            _firstNs = estimate.TimeNs;
        }

        _poses[(int)estimate.Health]++;
        Latest = estimate;
    }
}
