using System.CommandLine;
using Midpoint.Cli.Hosting;
using Midpoint.Cli.Inputs;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Recordings.Calibrating;

namespace Midpoint.Cli.Commands;

internal sealed class CalibrateCommand : ICommandDefinition
{
    public Command Create(Terminal terminal) =>
        new("calibrate", "Calibrates a camera from a target, or measures an IMU's noise, bias, scale and misalignment.")
        {
            CameraVerbs.Target(terminal), CameraVerbs.Camera(terminal), Noise(terminal), Imu(terminal),
        };

    private static Command Noise(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "An IMU log, bag or recording taken at rest." };
        var output = new Option<string>("--out")
        {
            Description = "The folder for imu.yaml, allan.csv and allan.svg.",
            HelpName = "DIR"
        };
        var command = new Command("noise", "Measures noise densities and random walks by the Allan deviation.") { file, output };
        Func<ParseResult, Recording> open = AddInput(command, file);
        command.SetAction(parsed =>
        {
            var result = NoiseCalibration.Of(open(parsed));
            FindingText.Write(terminal.Error, result.Findings);
            terminal.Output.WriteLine($"""
                Allan deviation at 1 s, from {result.Duration:F0} s (x, y, z)
                  accelerometer  {Axes(result.AtOneSecond.Accelerometer)} m/s^2
                  gyroscope      {Axes(result.AtOneSecond.Gyroscope)} rad/s
                accelerometer_noise_density  {result.Noise.AccelerometerNoiseDensity:0.00e0} m/s^2/sqrt(Hz)
                accelerometer_random_walk    {result.Noise.AccelerometerRandomWalk:0.00e0} m/s^3/sqrt(Hz)
                gyroscope_noise_density      {result.Noise.GyroscopeNoiseDensity:0.00e0} rad/s/sqrt(Hz)
                gyroscope_random_walk        {result.Noise.GyroscopeRandomWalk:0.00e0} rad/s^2/sqrt(Hz)
                """);
            if (parsed.GetValue(output) is { } folder)
            {
                result.Write(folder, parsed.GetRequiredValue(file));
                terminal.Output.WriteLine($"Wrote imu.yaml, allan.csv and allan.svg to {folder}");
            }

            return ExitCode.Done;
        });
        return command;
    }

    private static Command Imu(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "An IMU log, bag or recording of a series of still poses." };
        var output = new Option<string>("--out") { Description = $"The folder for {PoseCalibration.FileName}.", HelpName = "DIR" };
        var gravity = new Option<double>("--gravity")
        {
            Description = "The local gravity in m/s2.",
            DefaultValueFactory = _ => 9.81
        };
        var command = new Command("imu", "Measures bias, scale and misalignment, and prints them as a file for --config.") { file,
            output, gravity };
        Func<ParseResult, Recording> open = AddInput(command, file);
        command.SetAction(parsed =>
        {
            var result = PoseCalibration.Of(open(parsed), parsed.GetValue(gravity));
            FindingText.Write(terminal.Error, result.Findings);
            var (lengthBefore, length) = result.GravityError;
            var (turnBefore, turn) = (double.RadiansToDegrees(result.TurnError.Before),
                double.RadiansToDegrees(result.TurnError.After));
            terminal.Output.Write($"""
                # {result.PoseCount} still poses. Gravity's length is off by at most {length:P3} ({lengthBefore:P2} before).
                # The gyroscope misses the next pose by a median of {turn:F2} degrees ({turnBefore:F2} before).
                {result.Text}
                """);
            if (parsed.GetValue(output) is { } folder)
            {
                result.Write(folder, parsed.GetRequiredValue(file));
                terminal.Output.WriteLine($"# Wrote {Path.Join(folder, PoseCalibration.FileName)}");
            }

            return ExitCode.Done;
        });
        return command;
    }

    private static Func<ParseResult, Recording> AddInput(Command command, Argument<string> file)
    {
        var (input, settings) = (new InputOptions(command), new SettingsOptions(command, forLogs: true));
        return parsed => Recording.Open(parsed.GetRequiredValue(file), input.Read(parsed, settings.ReadAsRunWould(parsed)));
    }

    private static string Axes(Vector3D value) => $"{value.X:0.00e0}  {value.Y:0.00e0}  {value.Z:0.00e0}";
}
