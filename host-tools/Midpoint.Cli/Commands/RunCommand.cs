using System.CommandLine;
using Midpoint.Cli.Fusion;
using Midpoint.Cli.Inputs;
using Midpoint.Recordings;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Commands;

internal sealed class RunCommand : ICommandDefinition
{
    /// <summary>The findings that the estimator may give too, and then with better evidence than the checker's.</summary>
    private static readonly string[] EstimatorsCodes = ["time-offset", "extrinsic-", "noise-implausible"];

    private readonly Argument<string> _path = new("RECORDING") { Description = "A recording's folder, a bag or an IMU log." };
    private readonly Option<bool> _viaDevice = new("--via-device")
    {
        Description = "Sends the IMU's samples through a simulated chip, the firmware and the wire.",
    };

    public Command Create(Terminal terminal)
    {
        var command = new Command("run", "Fuses every sensor that a recording holds.") { _path, _viaDevice };
        var input = new InputOptions(command);
        var fusion = new FusionOptions(command, forLogs: true);
        command.SetAction(parsed =>
        {
            FusionSettings settings = fusion.Read(parsed);
            settings.Settings.RejectUnbound();
            RecordingOptions part = input.Read(parsed, settings.Settings);
            return Run(terminal, parsed.GetRequiredValue(_path), part, parsed.GetValue(_viaDevice), settings);
        });
        return command;
    }

    private static int Run(Terminal terminal, string path, RecordingOptions options, bool viaDevice, FusionSettings settings)
    {
        var recording = Recording.Open(path, options);
        var check = RecordingCheck.Begin(recording);
        settings = settings with { Inputs = [.. settings.Inputs, path, recording.TruthPath ?? path] };
        using var interruption = new Interruption();
        using var session = new Session(terminal, path, recording.Rig, settings);
        session.Consuming += check.Add;
        session.Finishing += () =>
        {
            check.Finish();
            string[] given = [.. session.Findings.ToArray().Select(finding => finding.Code)
                .Where(code => EstimatorsCodes.Any(start => code.StartsWith(start, StringComparison.Ordinal)))];
            foreach (Finding finding in recording.Findings.Where(finding => !given.Contains(finding.Code)))
            {
                session.Findings.Add(finding);
            }
        };

        IEnumerable<Measurement> measurements = viaDevice
            ? VirtualBoard.ViaDevice(recording.Read(), recording.Rig.Imu)
            : recording.Read();
        Playback.Play(session, measurements, recording.StartNs, recording.EndNs, settings.ViewPort is not null, interruption.Token);
        return session.Finish(recording.TruthPath);
    }
}
