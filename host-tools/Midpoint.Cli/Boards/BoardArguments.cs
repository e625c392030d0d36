using System.CommandLine;
using Midpoint.Cli.Inputs;
using Midpoint.Link;
using Midpoint.Recordings;

namespace Midpoint.Cli.Boards;

/// <summary>The arguments with which <c>record</c> and <c>live</c> name a board and set it up.</summary>
internal sealed class BoardArguments
{
    private readonly Argument<string> source = new("SOURCE") { Description = "tcp://HOST:PORT, udp://HOST:PORT or a serial port." };
    private readonly Option<int> baud = NewBaudOption();
    private readonly Option<int?> rate = new("--rate") { Description = "Samples a second, from 50 to 500.", HelpName = "HZ" };
    private readonly Option<int?> deltaRate = new("--delta-rate") { Description = "Deltas a second, from 4 to 50.", HelpName = "HZ" };
    private readonly Option<int?> gyroscopeRange =
        new("--gyroscope-range") { Description = "In deg/s, up to 2000.", HelpName = "DPS" };
    private readonly Option<int?> accelerometerRange =
        new("--accelerometer-range") { Description = "In g, up to 16.", HelpName = "G" };
    private readonly Option<bool> raw = new("--raw") { Description = "Also keeps the raw samples, as imu0/samples.csv." };
    private readonly Option<bool> noCovariance = new("--no-covariance")
    {
        Description = "Spares a slow board or link the covariance, which the estimator works out anyway.",
    };

    private readonly Option<string> calibration = new("--calibration")
    {
        Description = "The result of `calibrate imu`, for the board to apply to every sample.",
        HelpName = "FILE",
    };

    private readonly Option<string> clock = new Option<string>("--clock")
    {
        Description = "Whose time the data are stamped in.",
        DefaultValueFactory = _ => "host",
    }.AcceptOnlyFromAmong("host", "board");

    private readonly Option<double> wait = new("--wait")
    {
        Description = "Seconds to wait for the first delta.",
        HelpName = "S",
        DefaultValueFactory = _ => 10,
    };

    public BoardArguments(Command command)
    {
        command.Arguments.Add(source);
        Option[] options = [baud, rate, deltaRate, gyroscopeRange, accelerometerRange, raw, noCovariance, calibration, clock, wait];
        foreach (Option option in options)
        {
            command.Options.Add(option);
        }
    }

    public static Option<int> NewBaudOption() =>
        new("--baud") { Description = "A serial port's speed.", HelpName = "N", DefaultValueFactory = _ => Transport.DefaultBaudRate };

    public bool KeepsBoardTime(ParseResult parsed) => parsed.GetValue(clock) == "board";

    public BoardSession Open(ParseResult parsed, string recording)
    {
        var patience = TimeSpan.FromSeconds(parsed.Positive(wait));
        var options = new BoardOptions
        {
            BaudRate = parsed.GetValue(baud),
            RateHz = parsed.GetValue(rate),
            DeltasPerSecond = parsed.GetValue(deltaRate),
            GyroscopeRange = parsed.GetValue(gyroscopeRange),
            AccelerometerRange = parsed.GetValue(accelerometerRange),
            SendsSamples = parsed.GetValue(raw),
            OmitsUncertainty = parsed.GetValue(noCovariance),
            Correction = parsed.GetValue(calibration) is { } path ? CalibrationFile.ReadImuCorrection(path) : null,
            KeepsBoardTime = KeepsBoardTime(parsed),
        };
        return new BoardSession(parsed.GetRequiredValue(source), recording, options) { Patience = patience };
    }
}
