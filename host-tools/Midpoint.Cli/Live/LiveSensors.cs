using System.CommandLine;
using Midpoint.Cli.Hosting;
using Midpoint.Link;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Cli.Live;

/// <summary>The options that name the sensors beside a live board.</summary>
internal sealed class LiveSensors
{
    private readonly Option<string> _camera = new("--camera")
    {
        Description = "A V4L2 device such as /dev/video0, a named pipe with a Y4M stream, or - for standard input. Needs --config.",
        HelpName = "SOURCE",
    };

    private readonly Option<string> _gnss = new("--gnss")
    {
        Description = "An NMEA receiver: a serial port or tcp://HOST:PORT.",
        HelpName = "SOURCE",
    };
    private readonly Option<int> _gnssBaud = new("--gnss-baud")
    {
        Description = "Its port's speed.",
        HelpName = "N",
        DefaultValueFactory = _ => 9600,
    };

    public LiveSensors(Command command)
    {
        foreach (Option option in (Option[])[_camera, _gnss, _gnssBaud])
        {
            command.Add(option);
        }
    }

    /// <summary>The sensors' folders in the recording.</summary>
    public string[] Names(ParseResult parsed) =>
    [
        .. parsed.GetValue(_camera) is null ? [] : (string[])["cam0"],
        .. parsed.GetValue(_gnss) is null ? [] : (string[])["gnss0"],
    ];

    /// <summary>The sensors in the order in which a recording is read. Nothing is read from them yet.</summary>
    public IEnumerable<(string Name, ILiveSensor Sensor, double TimeOffset)> Open(ParseResult parsed, Rig rig, ILiveHost host)
    {
        if (parsed.GetValue(_camera) is { } source)
        {
            yield return (rig.Cameras[0].Name, OpenCamera(source, rig.Cameras[0].Intrinsics, host), rig.Cameras[0].TimeOffset);
        }

        if (parsed.GetValue(_gnss) is { } address)
        {
            var parser = new NmeaParser();
            var receiver = new GnssReceiver(host.Connect(address, parsed.GetValue(_gnssBaud)), line => parser.Parse(line, 0));
            yield return (rig.Aids[0].Name, receiver, rig.Aids[0].TimeOffset);
        }
    }

    private static ILiveSensor OpenCamera(string source, CameraIntrinsics size, ILiveHost host)
    {
        if (source == "-")
        {
            return new Y4mCamera(() => host.OpenInput(source), "standard input", size);
        }

        if (!File.Exists(source))
        {
            throw new InputException(
                source, null, "There is no such camera.", "Name a device such as /dev/video0, a named pipe, or -.");
        }

        string target = File.ResolveLinkTarget(source, returnFinalTarget: true)?.FullName ?? source;
        return V4l2Camera.Find(target, size) ?? (ILiveSensor)new Y4mCamera(() => host.OpenInput(source), source, size);
    }
}
