using System.CommandLine;
using System.Device.Gpio;
using System.Device.I2c;
using Midpoint.Deltas;
using Midpoint.Link;
using Midpoint.Sensors;

namespace Midpoint.Firmware.Pi;

internal static class Program
{
    private const int BadInput = 2;

    public static int Main(string[] args) => Run(args, Peripherals.OpenBus, Console.Error, CancellationToken.None);

    public static int Run(string[] args, Func<int, Bridge?, I2cBus> openBus, TextWriter log, CancellationToken cancellation)
    {
        var listen = new Option<string>("--listen")
        {
            Description =
                "tcp://ADDRESS:PORT, udp://ADDRESS:PORT or a serial port. Anyone who can reach it can read and set up the IMU.",
            Required = true,
        };
        var baud = new Option<int>("--baud")
        {
            Description = "The serial port's speed.",
            DefaultValueFactory = _ => Transport.DefaultBaudRate,
        };
        var busNumber = new Option<int>("--bus") { Description = "The N of /dev/i2c-N.", DefaultValueFactory = _ => 1 };
        var bridge = new Option<Bridge?>("--bridge") { Description = "A USB-to-I2C bridge to use in place of /dev/i2c-N." };
        var strobePin =
            new Option<int?>("--strobe-pin") { Description = "A GPIO (BCM number) whose rising edges are time-stamped." };
        var command = new RootCommand("Streams preintegrated deltas from an MPU6050 or BMI160.")
        {
            listen, baud, busNumber, bridge, strobePin,
        };
        command.SetAction(parsed =>
        {
            using I2cBus bus = openBus(parsed.GetValue(busNumber), parsed.GetValue(bridge));
            using var link = Transport.Listen(parsed.GetRequiredValue(listen), parsed.GetValue(baud));
            var clock = new SystemClock();
            var loop = new BoardLoop(new IotBus(bus), clock, link, new SettingsMessage(), Random.Shared.Next());
            using GpioController? strobe =
                parsed.GetValue(strobePin) is { } pin ? Peripherals.WatchRisingEdges(pin, () => loop.Strobe(clock.NowUs)) : null;
            log.WriteLine($"Listening on {link.Address}");
            while (!cancellation.IsCancellationRequested)
            {
                loop.Step();
            }
        });

        try
        {
            ParseResult parsed = command.Parse(args);
            TextWriter output = parsed.Errors.Count > 0 ? log : Console.Out;
            return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, Output = output, Error = log }) == 0 ? 0 : BadInput;
        }
        catch (InputException error)
        {
            log.WriteLine($"error: {error.Message}");
            return BadInput;
        }
    }
}
