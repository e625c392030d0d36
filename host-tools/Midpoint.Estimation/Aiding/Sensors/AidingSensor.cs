using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding;

/// <summary>One sensor's recent readings, and the factors that they give a window.</summary>
internal abstract class AidingSensor(int index, AidingCalibration calibration, SlidingWindow window, FactorGate gate)
{
    /// <summary>No readings are kept for longer, even if the IMU's data stop.</summary>
    private const long LongestMemoryNs = 60 * Nanoseconds.PerSecond;

    private long _reportedNs = long.MinValue, _rejectedSinceNs;
    private int _accepted, _rejected;

    public event Action<AidingResidual>? Judged;

    public AidingCalibration Calibration => calibration;

    /// <summary>The time of the last reading that the present window accepted.</summary>
    public long AcceptedNs { get; private set; } = long.MinValue / 2;

    /// <summary>The time of the latest reading, in the IMU's clock.</summary>
    public long? LatestNs { get; private set; }

    /// <summary>The usual time between readings, in seconds.</summary>
    public double Period { get; private set; } = 1 / (calibration.RateHz ?? 10);

    /// <summary>For how many seconds every reading has been rejected; 0 for fewer than three in a row.</summary>
    public double LockedOutFor => RejectedInARow < 3 ? 0 : Nanoseconds.ToSeconds(_reportedNs - _rejectedSinceNs);

    /// <summary>The <see cref="Verdict.Surprise"/> of the latest reading.</summary>
    public double Surprise { get; private set; }

    public virtual AidingStatus Status => new(calibration, _accepted, _rejected, Noise.Scale);

    protected int RejectedInARow { get; set; }

    protected SlidingWindow Window => window;

    protected FactorGate Gate => gate;

    /// <summary>The noise that stands for the sensor in its status.</summary>
    protected abstract LearntNoise Noise { get; }

    /// <summary>Takes a reading. One that is no later than the last is ignored.</summary>
    public void Add(AidingMeasurement measurement)
    {
        long timeNs = measurement.TimeNs + Nanoseconds.FromSeconds(calibration.TimeOffset);
        if (timeNs <= LatestNs)
        {
            return;
        }

        if (LatestNs is long previousNs)
        {
            Period += (Math.Min(Nanoseconds.ToSeconds(timeNs - previousNs), 3 * Period) - Period) / 4;
        }

        LatestNs = timeNs;
        Keep(measurement, timeNs,
            Math.Max(window.Inertial.IsEmpty ? long.MinValue : window.Inertial.StartNs, timeNs - LongestMemoryNs));
    }

    /// <summary>The window is new, and has none of this sensor's blocks or factors.</summary>
    public virtual void Begin() => (AcceptedNs, RejectedInARow) = (long.MinValue / 2, 0);

    /// <summary>Adds the factors for the readings from the last keyframe up to the newest state.</summary>
    public abstract void Attach();

    /// <summary>The newest state is a keyframe, so the last <see cref="Attach"/> stands.</summary>
    public abstract void Commit();

    /// <summary>Stores a reading, and forgets those from before <paramref name="neededNs"/>.</summary>
    protected abstract void Keep(AidingMeasurement measurement, long timeNs, long neededNs);

    protected void Hold(long timeNs, Verdict verdict) =>
        AcceptedNs = verdict.IsAccepted ? Math.Max(AcceptedNs, timeNs) : AcceptedNs;

    /// <summary>Counts and announces a verdict, unless an earlier window has judged that time.</summary>
    protected void Report(long timeNs, Verdict verdict)
    {
        Surprise = verdict.Surprise;
        if (timeNs <= _reportedNs)
        {
            return;
        }

        _reportedNs = timeNs;
        _rejectedSinceNs = RejectedInARow == 0 ? timeNs : _rejectedSinceNs;
        RejectedInARow = verdict.IsAccepted ? 0 : RejectedInARow + 1;
        (_accepted, _rejected) = verdict.IsAccepted ? (_accepted + 1, _rejected) : (_accepted, _rejected + 1);
        Judged?.Invoke(new AidingResidual(timeNs, index, verdict.Surprise, verdict.IsAccepted));
    }

    /// <summary>Adds a calibration block to the window, with a prior at its present values.</summary>
    protected void AddCalibration(ParameterBlock block, params ReadOnlySpan<double> sigmas) =>
        window.Problem.Add(new PriorFactor(block, Whitening.FromSigmas(sigmas)));

    /// <summary>The state nearest in time among those before index <paramref name="end"/> that still have their velocity.</summary>
    protected WindowState Nearest(long timeNs, int end)
    {
        IReadOnlyList<WindowState> states = window.States;
        int nearest = end - 1;
        while (nearest > 0 && states[nearest - 1].HasMotion
            && timeNs - states[nearest - 1].TimeNs <= states[nearest].TimeNs - timeNs)
        {
            nearest--;
        }

        return states[nearest];
    }
}
