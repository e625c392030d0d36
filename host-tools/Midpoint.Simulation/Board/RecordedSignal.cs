using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Simulation.Board;

/// <summary>
/// Recorded samples as a continuous signal for a chip to sample, held at both ends. Reads only as far as it must.
/// </summary>
/// <param name="next">Gives the next sample, or null at the end.</param>
internal sealed class RecordedSignal(ImuSample first, Func<ImuSample?> next, InertialHistory history)
{
    // Far enough ahead for the history to have recognised a stretch that a logger filled in.
    private const long LookAheadNs = 100_000_000, KeptNs = 2 * Nanoseconds.PerSecond;

    private bool _hasEnded;

    public long StartNs => first.TimeNs;

    public bool EndsBefore(long timeNs) => _hasEnded && history.EndNs <= timeNs;

    public ImuSample Mean(long fromNs, long toNs)
    {
        if (history.IsEmpty)
        {
            history.Add(first);
        }

        while (!_hasEnded && history.EndNs < toNs + LookAheadNs)
        {
            ImuSample? sample = next();
            _hasEnded = sample is null;
            history.Add(sample ?? first);
            history.DropBefore(fromNs - KeptNs);
        }

        Vector3D rate = default, force = default;
        for (long timeNs = fromNs, endNs; timeNs < toNs; timeNs = endNs)
        {
            endNs = Math.Min(toNs, history.NextBoundaryAfter(timeNs));
            double share = (endNs - timeNs) / (double)(toNs - fromNs);
            rate += history.AngularVelocityAt(timeNs + (endNs - timeNs) / 2) * share;
            force += history.SpecificForceAt(timeNs + (endNs - timeNs) / 2) * share;
        }

        return new(toNs, rate, force);
    }
}
