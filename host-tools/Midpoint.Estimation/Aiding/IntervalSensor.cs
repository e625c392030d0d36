using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>A sensor whose readings from one keyframe to the next make one factor, as those of wheels or odometry do.</summary>
/// <typeparam name="T">Its measurement.</typeparam>
public abstract class IntervalSensor<T>(SensorContext context) : AidingSensor(context)
    where T : AidingMeasurement
{
    private (long TimeNs, Verdict Verdict)? _attached;
    private long _usedStatedNs;

    /// <summary>The recent readings, in the IMU's clock. They may reach beyond the newest state.</summary>
    protected Readings<T> Readings { get; } = new(context.Clock);

    /// <summary>The end of the last interval that the window has kept; before that, the time at which the window began.</summary>
    protected long UsedNs => _usedStatedNs + Clock.ShiftNs;

    /// <summary>
    /// One unknown: the seconds to add to the stated time offset. A factor that takes this block has the offset estimated. It must
    /// treat the readings as later than <see cref="Readings"/> has them by that value less <see cref="AppliedCorrection"/>.
    /// </summary>
    protected ParameterBlock TimeCorrection => Clock.Block;

    /// <summary>The part of <see cref="TimeCorrection"/> that is at present in the times of <see cref="Readings"/>.</summary>
    protected double AppliedCorrection => Clock.Shift;

    internal sealed override void Restart()
    {
        (_usedStatedNs, _attached) = (Window.States[Window.FirstInertial].TimeNs - Clock.ShiftNs, null);
        base.Restart();
    }

    internal sealed override void Attach()
    {
        _attached = Fuse();
        if (_attached is var (timeNs, verdict))
        {
            Hold(timeNs, verdict);
        }
    }

    internal sealed override void Commit()
    {
        if (_attached is var (timeNs, verdict))
        {
            _usedStatedNs = timeNs - Clock.ShiftNs;
            Report(timeNs, verdict);
        }
    }

    /// <summary>Whether a reading is worth keeping: false for one that is not finite.</summary>
    protected abstract bool IsUsable(T measurement);

    /// <summary>
    /// Offers the factors for the interval that ends at or just before the newest state. Each must touch that state, so that it
    /// goes with it if that does not become a keyframe.
    /// </summary>
    /// <returns>The interval's end and the verdict that stands for it; null where the readings make no factor.</returns>
    protected abstract (long TimeNs, Verdict Verdict)? Fuse();

    /// <summary>Adds a factor to the window if it passes the chi-square gate.</summary>
    protected Verdict Offer(AidingFactor factor) => Gate.Offer(factor);

    private protected sealed override void Keep(AidingMeasurement measurement, long statedNs, long neededNs)
    {
        T reading = As<T>(measurement);
        if (IsUsable(reading))
        {
            Readings.Add(statedNs, reading, neededNs);
        }
    }
}
