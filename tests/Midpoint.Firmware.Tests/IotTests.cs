using System.Device.I2c;
using System.Diagnostics;
using System.Numerics;
using Iot.Device.Imu;
using Midpoint.Firmware.Pi;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Simulation.Chips;

namespace Midpoint.Firmware.Tests;

/// <summary>The chip model behind .NET IoT's own I2C classes.</summary>
public class IotTests
{
    private static readonly ImuSample Reading = new(0, new(0.5, -1.25, 2), new(-3, 1.5, 9.5));

    [Theory]
    [InlineData(AccelerometerRange.Range02G, GyroscopeRange.Range0250Dps)]
    [InlineData(AccelerometerRange.Range16G, GyroscopeRange.Range1000Dps)]
    public void An_independent_driver_reads_the_right_values_from_the_model(
        AccelerometerRange accelerometer, GyroscopeRange gyroscope)
    {
        long nowNs = 0;
        using var bus = new ModelBus(() => nowNs += 10_000_000);
        using var driver =
            new Iot.Device.Imu.Mpu6050(bus.CreateDevice(0x68)) { AccelerometerRange = accelerometer, GyroscopeRange = gyroscope };
        nowNs += 100_000_000;

        Assert.InRange(Vector3.Distance(new(-3, 1.5f, 9.5f), driver.GetAccelerometer()), 0, 0.02);
        Assert.InRange(Vector3.Distance(new Vector3(0.5f, -1.25f, 2) * (180 / MathF.PI), driver.GetGyroscopeReading()), 0, 0.1);
    }

    [Theory]
    [InlineData("tcp")]
    [InlineData("udp")]
    public async Task The_pi_program_streams_on_the_real_clock(string scheme)
    {
        var clock = Stopwatch.StartNew();
        using var stop = new CancellationTokenSource();
        using var log = new ListeningLog();
        using var folder = new ScratchFolder();
        Task<int> program = Task.Factory.StartNew(
            () => Program.Run(["--listen", $"{scheme}://127.0.0.1:0"], (_, _) => new ModelBus(() => clock.Elapsed.Ticks * 100),
                log, stop.Token),
            TaskCreationOptions.LongRunning);
        KnotDelta? delta = null;
        try
        {
            using var session = new BoardSession(log.WaitForAddress(), folder.Path, new()) { Patience = TimeSpan.FromMinutes(2) };
            session.Decoder.DeltaDecoded += measurement => delta = measurement.Delta;
            while (delta is null)
            {
                session.Poll();
            }
        }
        finally
        {
            await stop.CancelAsync();
        }

        Assert.Equal(0, await program);
        Assert.InRange((delta.Whole!.Motion.Rotation.Log() / delta.Whole.Duration - Reading.Gyroscope).Length, 0, 0.03);
    }

    [Theory]
    [InlineData("--listen", "--bus", "1")]
    [InlineData("Cannot open /dev/i2c-987", "--listen", "tcp://127.0.0.1:0", "--bus", "987")]
    public void The_pi_program_needs_an_address_and_a_bus(string message, params string[] arguments)
    {
        using var log = new StringWriter();

        Assert.Equal(2, Program.Run(arguments, Peripherals.OpenBus, log, new CancellationToken(canceled: true)));
        Assert.Contains(message, log.ToString());
    }

    private sealed class ModelBus(Func<long> nowNs) : I2cBus
    {
        private readonly Mpu6050Model _chip = new((_, _) => Reading, clockError: 0.02, seed: 1);

        public override I2cDevice CreateDevice(int deviceAddress)
        {
            _chip.PowerOn(nowNs());
            return new ModelDevice(deviceAddress == 0x68 ? _chip : null, nowNs);
        }

        public override void RemoveDevice(int deviceAddress)
        {
        }
    }

    private sealed class ModelDevice(ChipModel? model, Func<long> nowNs) : I2cDevice
    {
        private int _register;

        public override I2cConnectionSettings ConnectionSettings => new(1, 0x68);

        public override void Read(Span<byte> buffer) => Chip().Read(_register, buffer);

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            _register = buffer[0];
            foreach (byte value in buffer[1..])
            {
                Chip().Write(_register++, value);
            }
        }

        public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            Write(writeBuffer);
            Read(readBuffer);
        }

        private ChipModel Chip()
        {
            model?.AdvanceTo(nowNs());
            return model ?? throw new IOException("No acknowledgement.");
        }
    }
}
