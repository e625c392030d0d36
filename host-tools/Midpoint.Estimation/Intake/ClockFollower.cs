using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Estimation.Intake;

/// <summary>
/// Keeps time running on when the clock that stamps the IMU's samples is set. The samples after a leap are held until enough of
/// them have shown that it is no stray. Each other measurement is taken by the old clock or the new, whichever is nearer.
/// </summary>
/// <param name="passOn">Takes the measurements, by the clock before the first leap.</param>
internal sealed class ClockFollower(Action<Measurement> passOn, Action<Finding> report)
{
    /// <summary>No IMU data for longer than this end the window, and no pose is given until they return.</summary>
    public const long LongestSilenceNs = 30 * Nanoseconds.PerSecond;

    /// <summary>The least leaps. A shorter step ahead is taken for a gap, and a shorter one back for a late sample.</summary>
    private const long LeastAheadNs = 600 * Nanoseconds.PerSecond, LeastBackNs = Nanoseconds.PerSecond;

    /// <summary>Other sensors that go on for this long without the IMU show that time does pass.</summary>
    private const long LeastLeadNs = 2 * Nanoseconds.PerSecond;

    /// <summary>A leap is judged once so many samples have come after it, over so long.</summary>
    private const int SamplesToConfirm = 16, MostHeld = 10_000, MostWaiting = 1000;
    private const long ConfirmationNs = Nanoseconds.PerSecond / 4;

    /// <summary>The gyroscope plainly moves if its range is so many times the largest change between samples.</summary>
    private const double LeastRange = 5;

    /// <summary>Samples carry on if they change by less than so many times the largest change between those that follow.</summary>
    private const double MostChange = 2;

    private readonly List<ImuSample> _held = [];

    /// <summary>The other sensors' measurements that have leapt too, and wait for the verdict.</summary>
    private readonly List<Measurement> _waiting = [];
    private ImuSample? _last;

    /// <summary>Whether another sensor has gone on by the old clock since the samples were first held.</summary>
    private bool _isOldClockRunning;
    private long _shiftNs, _earlierShiftNs, _othersNs = long.MinValue, _leftOut;

    public void Add(Measurement measurement)
    {
        if (measurement is ImuMeasurement imu)
        {
            AddSample(imu);
        }
        else if (measurement is DeltaMeasurement || _last is not { } last)
        {
            // A board's deltas are stamped by a clock that is never set.
            _last = null;
            passOn(measurement);
        }
        else
        {
            AddOther(measurement, last.TimeNs);
        }
    }

    public void Finish()
    {
        DropWaiting();
        if (_leftOut > 0)
        {
            report(new Finding("clock-jump", Severity.Warning,
                $"{_leftOut} measurements were left out: their stamps lay far from the IMU's time. Stamp all sensors with one "
                + "clock that is never set."));
        }
    }

    private static bool IsLeap(long stepNs) => stepNs is > LeastAheadNs or < -LeastBackNs;

    private void AddOther(Measurement measurement, long nowNs)
    {
        double Distance(long shiftNs) => Math.Abs((double)measurement.TimeNs + shiftNs - nowNs);
        long shiftNs = Distance(_earlierShiftNs) < Distance(_shiftNs) ? _earlierShiftNs : _shiftNs;
        bool isNearerHeld = _held.Count > 0
            && Math.Abs((double)measurement.TimeNs + _shiftNs - _held[^1].TimeNs) < Distance(shiftNs);
        if (isNearerHeld || measurement.TimeNs + shiftNs - nowNs > LeastAheadNs)
        {
            Hold(measurement);
            return;
        }

        _isOldClockRunning = true;
        _othersNs = Math.Max(_othersNs, measurement.TimeNs + shiftNs);
        passOn(shiftNs == 0 ? measurement : measurement with { TimeNs = measurement.TimeNs + shiftNs });
    }

    private void Hold(Measurement measurement)
    {
        if (_waiting.Count == MostWaiting)
        {
            DropWaiting();
        }

        _waiting.Add(measurement is TrackMeasurement tracks ? tracks with { Points = tracks.Points.ToArray() } : measurement);
    }

    private void DropWaiting()
    {
        _leftOut += _waiting.Count;
        _waiting.Clear();
    }

    private void AddSample(ImuMeasurement imu)
    {
        ImuSample sample = imu.Sample with { TimeNs = imu.Sample.TimeNs + _shiftNs };
        if (_last is not { } last || !IsLeap(sample.TimeNs - last.TimeNs))
        {
            _held.Clear();
            DropWaiting();
            _last = sample.TimeNs <= _last?.TimeNs ? _last : sample;
            passOn(_shiftNs == 0 ? imu : new ImuMeasurement(sample));
            return;
        }

        bool followsHeld = _held.Count > 0 && sample.TimeNs - _held[^1].TimeNs is >= 0 and <= LeastBackNs
            && _held.Count < MostHeld;
        if (!followsHeld)
        {
            _held.Clear();
            _isOldClockRunning = false;
        }

        _held.Add(sample);
        if (_held.Count >= SamplesToConfirm && sample.TimeNs - _held[0].TimeNs >= ConfirmationNs)
        {
            Leap(last);
        }
    }

    private void Leap(in ImuSample last)
    {
        long periodNs = (_held[^1].TimeNs - _held[0].TimeNs) / (_held.Count - 1), leapNs = _held[0].TimeNs - last.TimeNs - periodNs;

        // A steady or shaking rig reads the same after a pause, so a leap ahead needs more than samples that are alike.
        bool isNoPause = leapNs < 0 || _isOldClockRunning || IsPlainlyMoving();
        bool carriesOn = isNoPause && _othersNs < last.TimeNs + LeastLeadNs
            && CarriesOn(last, static sample => sample.Gyroscope) && CarriesOn(last, static sample => sample.Accelerometer);

        // Time cannot go back, so samples that do not carry on are put after a silence.
        long takenNs = carriesOn ? leapNs : leapNs < 0 ? leapNs - 2 * LongestSilenceNs : 0;
        (_earlierShiftNs, _shiftNs) = (_shiftNs, _shiftNs - takenNs);
        report(Describe(leapNs, carriesOn));
        Measurement[] released =
        [
            .. _held.Select(sample => new ImuMeasurement(sample with { TimeNs = sample.TimeNs - takenNs })),
            .. _waiting.Select(other => other with { TimeNs = other.TimeNs + _shiftNs }),
        ];
        long nowNs = _held[^1].TimeNs - takenNs;
        _last = _held[^1] with { TimeNs = nowNs };
        _held.Clear();
        _waiting.Clear();
        foreach (Measurement measurement in released.OrderBy(static next => next.TimeNs))
        {
            if (measurement.TimeNs - nowNs > LeastAheadNs)
            {
                _leftOut++;
            }
            else
            {
                passOn(measurement);
            }
        }
    }

    private Finding Describe(long leapNs, bool carriesOn) => new("clock-jump", Severity.Warning,
        Invariant($"The IMU's stamps leap {Math.Abs(Nanoseconds.ToSeconds(leapNs)):F3} s {(leapNs > 0 ? "ahead" : "back")}, ")
        + (carriesOn ? "while its samples carry on. The leap is taken out. " : "and nothing shows that the data carry on. ")
        + (_shiftNs == 0 ? "" : Invariant($"A pose's time is now the stamp plus {Nanoseconds.ToSeconds(_shiftNs):F3} s. "))
        + "Stamp with a clock that is never set.");

    private bool IsPlainlyMoving() => _held.Max(sample => (sample.Gyroscope - _held[0].Gyroscope).Length)
        > LeastRange * LargestChange(static sample => sample.Gyroscope);

    private bool CarriesOn(in ImuSample last, Func<ImuSample, Vector3D> sensor) =>
        (sensor(_held[0]) - sensor(last)).Length <= MostChange * LargestChange(sensor);

    private double LargestChange(Func<ImuSample, Vector3D> sensor) =>
        _held.Zip(_held.Skip(1), (a, b) => (sensor(b) - sensor(a)).Length).Max();
}
