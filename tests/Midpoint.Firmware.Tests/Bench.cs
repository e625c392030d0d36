using Midpoint.Deltas;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Simulation;
using Midpoint.Simulation.Board;

namespace Midpoint.Firmware.Tests;

/// <summary>
/// A virtual board that is waved about, with a decoder on its wire and the true motion to hold its deltas against.
/// </summary>
internal sealed class Bench
{
    public const long StartNs = 100 * Nanoseconds.PerSecond;

    private readonly DirectWire _wire;
    private readonly FrameWriter _commands = new(new Crc32(), 0);
    private readonly Func<double, ImuSample> _motion;

    public Bench(VirtualBoardOptions options, Func<double, ImuSample>? motion = null)
    {
        _motion = motion ?? Waving;
        _wire = new DirectWire((bytes, count) =>
        {
            Wire.Write(bytes, 0, count);
            Decoder.Feed(bytes, count);
        });
        Hardware = new VirtualHardware(
            (from, to) => At(from + (to - from) / 2), StartNs, options, new SettingsMessage(), _wire, session: 7);
        Decoder.DeltaDecoded += measurement => Deltas.Add(measurement.Delta);
    }

    public VirtualHardware Hardware { get; }

    public BoardDecoder Decoder { get; } = new();

    public MemoryStream Wire { get; } = new();

    public List<KnotDelta> Deltas { get; } = [];

    public StatusMessage Status => Decoder.Status!;

    public static ImuSample Waving(double t) => new(
        0,
        new(1.5 * Math.Sin(2.1 * t), 1.1 * Math.Cos(3.3 * t), 0.4 + 0.9 * Math.Sin(1.3 * t + 1)),
        new(2 * Math.Sin(4 * t), -1.5 * Math.Cos(2.7 * t), 9.81 + Math.Sin(5 * t)));

    public Bench RunUntil(double seconds)
    {
        while (Hardware.NowNs < StartNs + Nanoseconds.FromSeconds(seconds))
        {
            Hardware.Step();
        }

        return this;
    }

    public void Command(Action<FrameWriter> write)
    {
        write(_commands);
        Inject(_commands.Buffer.AsSpan(0, _commands.End()));
    }

    public void Inject(ReadOnlySpan<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            _wire.Commands.Enqueue(value);
        }
    }

    public ImuSample At(long timeNs) => _motion(Nanoseconds.ToSeconds(timeNs - StartNs)) with { TimeNs = timeNs };

    /// <summary>Holds every knot of every delta against the true motion at the times that it claims.</summary>
    /// <param name="expected">What the board is meant to have made of a true reading.</param>
    public void AssertDeltasAreTrue(IEnumerable<KnotDelta>? deltas = null, Func<ImuSample, ImuSample>? expected = null)
    {
        Assert.NotEmpty(deltas ?? Deltas);
        foreach (KnotDelta delta in deltas ?? Deltas)
        {
            var truth = new InertialHistory();
            for (long timeNs = delta.StartNs; timeNs < delta.EndNs + 1_000_000; timeNs += 1_000_000)
            {
                truth.Add(expected?.Invoke(At(timeNs)) ?? At(timeNs));
            }

            foreach (Knot knot in delta.Knots)
            {
                // One sample late, or a rate 1 % off, is several times these bounds.
                ImuMotion motion = truth.IntegrateMean(delta.StartNs, knot.TimeNs, delta.Bias);
                Assert.InRange((motion.Rotation.Inverse() * knot.Motion.Rotation).Angle, 0, 3e-4);
                Assert.InRange((motion.Beta - knot.Motion.Beta).Length, 0, 1.5e-3);
                Assert.InRange((motion.Alpha - knot.Motion.Alpha).Length, 0, 1.5e-4);
            }
        }
    }
}
