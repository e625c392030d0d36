using System.Text;
using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Streams;

/// <summary>
/// One sensor's readings as the estimator needs them: in order, on the IMU's clock, with the IMU's corrections applied.
/// </summary>
/// <param name="index">The sensor's index among the cameras or the aids.</param>
/// <param name="leaps">Those of the IMU's clock, where there is an IMU that gives samples.</param>
/// <param name="imuShiftNs">The IMU's <see cref="ShiftNs"/>.</param>
internal sealed class SensorStream(SensorSource source, int index, FindingLog log, ClockLeaps? leaps = null, long imuShiftNs = 0)
{
    private readonly long _shiftNs = ReadShift(source.Settings.Find("clock_shift"));
    private readonly ImuCorrection? _correction = source.Kind.IsImu ? ImuCorrections.Read(source.Settings) : null;
    private readonly AidCorrection? _aidCorrection = AidCorrection.Read(source.Settings);
    private readonly SteadyClock? _clock = source is { Kind.IsImu: true, HoldsDeltas: false }
        ? SteadyClock.Detect(source.Read(index))
        : null;

    public SensorSource Source => source;

    public int Index => index;

    /// <summary>What <c>clock_shift</c> adds to every stamp.</summary>
    public long ShiftNs => _shiftNs;

    /// <summary>Whether a check has found the sensor unfit for use.</summary>
    public bool IsRefused { get; private set; }

    public static IReadOnlyList<SensorStream> For(IReadOnlyList<SensorSource> sources, FindingLog log)
    {
        int[] indices =
            [.. sources.Select((source, i) => sources.Take(i).Count(other => other.Kind == source.Kind || other.Kind.IsAid))];
        long[] shiftsNs = [.. sources.Select(source => ReadShift(source.Settings.Find("clock_shift")))];
        IEnumerable<Measurement> Stored(int i) => sources[i].Read(indices[i])
            .Select(next => next.Measurement with { TimeNs = next.TimeNs + shiftsNs[i] - shiftsNs[0] });
        ClockLeaps? leaps = sources is [{ Kind.IsImu: true, HoldsDeltas: false } imu, ..]
            ? new ClockLeaps(imu, Enumerable.Range(1, sources.Count - 1).Select(Stored), log)
            : null;
        return [.. sources.Select((source, i) => new SensorStream(source, indices[i], log, leaps, shiftsNs[0]))];
    }

    public IEnumerable<Reading> Read()
    {
        IEnumerable<Reading> readings = source.Read(index);
        if (source is { Kind.IsImu: true, HoldsDeltas: false })
        {
            readings = MixedStreams.Refuse(readings, source);
            readings = leaps?.TakeOutOfImu(readings) ?? readings;
            readings = _clock?.Restamp(readings) ?? readings;
            _clock?.Report(source, log);
        }
        else if (leaps is not null)
        {
            readings = leaps.TakeOutOfOther(readings, _shiftNs - imuShiftNs);
        }

        readings = StampOrder.Sort(readings, source, log);
        readings = source is { Kind.IsImu: true, HoldsDeltas: false } ? ImuGlitches.Drop(readings, source, log) : readings;
        return _shiftNs == 0 && _correction is null && _aidCorrection is null
            ? readings
            : readings.Select(reading => reading with { Measurement = Adjust(reading.Measurement) });
    }

    /// <summary>Reports a fault that makes the sensor unfit: an error, or a warning if the run can do without the sensor.</summary>
    public void Refuse(string code, string message)
    {
        IsRefused |= !log.IsOverruled(code);
        log.Add(code, source.IsDispensable ? Severity.Warning : Severity.Error, source.Name,
            source.IsDispensable && IsRefused ? $"A run leaves it out. {message}" : message);
    }

    /// <summary>Plain seconds are read digit by digit, since a double cannot hold a date to the nanosecond.</summary>
    public static long ReadShift(Setting? setting) => setting is null ? 0
        : DecimalNumber.TryParse(Encoding.UTF8.GetBytes(setting.Text), (byte)'.', out DecimalNumber exact)
            && !setting.Text.Contains(',')
            && exact.TryScale(9, out long shiftNs) ? shiftNs
        : setting.Number(Dimension.Time) is > -4e9 and < 4e9 and var seconds ? Nanoseconds.FromSeconds(seconds)
        : throw setting.Error("The shift is too large.", "Give it in seconds.");

    private Measurement Adjust(Measurement measurement) => measurement switch
    {
        ImuMeasurement { Sample: var sample } =>
            new ImuMeasurement((_correction?.Apply(sample) ?? sample) with { TimeNs = sample.TimeNs + _shiftNs }),
        DeltaMeasurement => measurement,
        _ => (_aidCorrection?.Apply(measurement) ?? measurement) with { TimeNs = measurement.TimeNs + _shiftNs },
    };
}
