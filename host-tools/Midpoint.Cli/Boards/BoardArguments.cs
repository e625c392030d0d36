using System.CommandLine;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Link;
using Midpoint.Recordings;

namespace Midpoint.Cli.Boards;

/// <summary>The arguments with which <c>record</c> and <c>live</c> name a board and set it up.</summary>
internal sealed class BoardArguments
{
    private readonly Argument<string> _source =
        new("SOURCE") { Description = "tcp://HOST:PORT, udp://HOST:PORT or a serial port." };
    private readonly Option<int> _baud = NewBaudOption();
    private readonly Option<int?> _rate = new("--rate") { Description = "Samples a second, from 50 to 500.", HelpName = "HZ" };
    private readonly Option<int?> _deltaRate =
        new("--delta-rate") { Description = "Deltas a second, from 4 to 50.", HelpName = "HZ" };
    private readonly Option<int?> _gyroscopeRange =
        new("--gyroscope-range") { Description = "In deg/s, up to 2000.", HelpName = "DPS" };
    private readonly Option<int?> _accelerometerRange =
        new("--accelerometer-range") { Description = "In g, up to 16.", HelpName = "G" };
    private readonly Option<bool> _raw = new("--raw") { Description = "Also keeps the raw samples, as imu0/samples.csv." };
    private readonly Option<bool> _noCovariance = new("--no-covariance")
    {
        Description = "Spares a slow board or link the covariance, which the estimator works out anyway.",
    };

    private readonly Option<string> _calibration = new("--calibration")
    {
        Description = "The result of `calibrate imu`, for the board to apply to every sample.",
        HelpName = "FILE",
    };

    private readonly Option<string> _clock = new Option<string>("--clock")
    {
        Description = "Whose time the data are stamped in.",
        DefaultValueFactory = _ => "host",
    }.AcceptOnlyFromAmong("host", "board");

    private readonly Option<double> _wait = new("--wait")
    {
        Description = "Seconds to wait for the first delta.",
        HelpName = "S",
        DefaultValueFactory = _ => 10,
    };

    public BoardArguments(Command command)
    {
        command.Arguments.Add(_source);
        Option[] options =
            [_baud, _rate, _deltaRate, _gyroscopeRange, _accelerometerRange, _raw, _noCovariance, _calibration, _clock, _wait];
        foreach (Option option in options)
        {
            command.Options.Add(option);
        }
    }

    public static Option<int> NewBaudOption() => new("--baud")
    {
        Description = "A serial port's speed.",
        HelpName = "N",
        DefaultValueFactory = _ => Transport.DefaultBaudRate,
    };

    public bool KeepsBoardTime(ParseResult parsed) => parsed.GetValue(_clock) == "board";

    public BoardSession Open(ParseResult parsed, string recording, ILiveHost host)
    {
        var patience = TimeSpan.FromSeconds(parsed.Positive(_wait));
        var options = new BoardOptions
        {
            BaudRate = parsed.GetValue(_baud),
            RateHz = parsed.GetValue(_rate),
            DeltasPerSecond = parsed.GetValue(_deltaRate),
            GyroscopeRange = parsed.GetValue(_gyroscopeRange),
            AccelerometerRange = parsed.GetValue(_accelerometerRange),
            SendsSamples = parsed.GetValue(_raw),
            OmitsUncertainty = parsed.GetValue(_noCovariance),
            Correction = parsed.GetValue(_calibration) is { } path ? CalibrationFile.ReadImuCorrection(path) : null,
            KeepsBoardTime = KeepsBoardTime(parsed),
        };
        Transport transport = host.Connect(parsed.GetRequiredValue(_source), options.BaudRate);
        return new BoardSession(transport, recording, options, () => host.NowNs) { Patience = patience };
    }
}
