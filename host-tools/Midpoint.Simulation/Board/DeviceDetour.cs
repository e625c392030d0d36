using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Board;

/// <summary>Does the work of <see cref="VirtualBoard.ViaDevice"/>.</summary>
internal sealed class DeviceDetour(ImuCalibration imu, VirtualBoardOptions options)
{
    // Across a longer silence of the IMU the board is switched off, so that neither time nor memory grows with it.
    private const long LongestSilenceNs = 5 * Nanoseconds.PerSecond;

    private readonly Queue<Measurement> _waiting = new();
    private readonly ImuDelta _scratch = new();

    public IEnumerable<Measurement> Run(IEnumerable<Measurement> measurements)
    {
        using IEnumerator<Measurement> source = measurements.GetEnumerator();
        bool hasCurrent = source.MoveNext();
        long latestSampleNs = 0;

        ImuSample? NextSample()
        {
            while (hasCurrent && source.Current is var current && current.TimeNs - latestSampleNs <= LongestSilenceNs)
            {
                hasCurrent = source.MoveNext();
                if (current is ImuMeasurement { Sample: var sample })
                {
                    latestSampleNs = sample.TimeNs;
                    return sample;
                }

                _waiting.Enqueue(current);
            }

            return null;
        }

        while (hasCurrent)
        {
            if (source.Current is ImuMeasurement { Sample: var first } && first.Gyroscope.IsFinite && first.Accelerometer.IsFinite)
            {
                latestSampleNs = first.TimeNs;
                foreach (Measurement measurement in Play(first, NextSample))
                {
                    yield return measurement;
                }
            }
            else
            {
                yield return source.Current;
                hasCurrent = source.MoveNext();
            }
        }
    }

    private IEnumerable<Measurement> Play(ImuSample first, Func<ImuSample?> next)
    {
        var history = new InertialHistory(imu.GyroscopeRange, imu.AccelerometerRange);
        var signal = new RecordedSignal(first, next, history);
        var decoder = new BoardDecoder();
        var decoded = new Queue<DeltaMeasurement>();
        decoder.DeltaDecoded += decoded.Enqueue;
        SettingsMessage settings = new BoardOptions { AccelerometerRange = 16, Noise = imu.Noise }.ToMessage();
        var board = new VirtualHardware(signal.Mean, first.TimeNs, options, settings, new DirectWire(decoder.Feed), options.Seed);
        while (!signal.EndsBefore(board.NowNs - VirtualHardware.LeadNs))
        {
            board.Step();
            while (decoded.TryDequeue(out DeltaMeasurement? measurement))
            {
                if (measurement.TimeNs > first.TimeNs && !signal.EndsBefore(measurement.Delta.StartNs))
                {
                    while (_waiting.TryPeek(out Measurement? other) && other.TimeNs <= measurement.TimeNs)
                    {
                        yield return _waiting.Dequeue();
                    }

                    yield return new DeltaMeasurement(WithExtraNoiseOf(history, measurement.Delta));
                }
            }
        }

        while (_waiting.TryDequeue(out Measurement? other))
        {
            yield return other;
        }
    }

    /// <summary>A chip cannot tell where the recording that moves it had a gap or was clipped, so that is added here.</summary>
    private KnotDelta WithExtraNoiseOf(InertialHistory history, KnotDelta delta)
    {
        history.Integrate(delta.StartNs, delta.EndNs, default, default, _scratch);
        double Sigma(int row, double own) => Math.Sqrt(own * own + _scratch.Covariance[row * (ImuDelta.Size + 1)]);
        return new KnotDelta(delta.StartNs, delta.Knots, delta.Bias)
        {
            SampleCount = delta.SampleCount,
            IsClipped = delta.IsClipped,
            Whole = delta.Whole,
            RotationDoubt = Sigma(ImuDelta.RotationRow, delta.RotationDoubt),
            BetaDoubt = Sigma(ImuDelta.BetaRow, delta.BetaDoubt),
        };
    }
}
