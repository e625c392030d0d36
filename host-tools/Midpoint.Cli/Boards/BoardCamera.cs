using Microsoft.Win32.SafeHandles;
using Midpoint.Cli.Live;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Boards;

/// <summary>The camera beside the virtual board: plays the first camera's images into a pipe, in step with the IMU.</summary>
internal sealed class BoardCamera
{
    private readonly VirtualCamera camera;
    private readonly string pipe;
    private Worker? worker;

    /// <param name="pipe">A named pipe, or <c>-</c> for standard output.</param>
    /// <param name="clockError">How much faster the frames come than the stream says, as a share.</param>
    public BoardCamera(string pipe, Rig rig, IEnumerable<Measurement> measurements, double clockError)
    {
        IEnumerable<ImageMeasurement> images = measurements.OfType<ImageMeasurement>().Where(image => image.Camera == 0);
        long[] stampsNs = [.. images.Take(11).Select(image => image.TimeNs)];
        if (stampsNs.Length < 2)
        {
            throw new InputException("There are no images for --camera to play. Name a recording that has cam0/data.csv.");
        }

        if (pipe == "-" ? !Console.IsOutputRedirected : !File.Exists(pipe) || new FileInfo(pipe).Length > 0)
        {
            throw new InputException(
                $"--camera {pipe} is not a pipe. Make one with mkfifo, or give - and pipe the output into `midpoint live`.");
        }

        double period =
            Nanoseconds.ToSeconds(stampsNs.Zip(stampsNs[1..], (a, b) => b - a).Order().ElementAt((stampsNs.Length - 1) / 2));
        (this.pipe, camera) = (pipe, new VirtualCamera(images, rig.Cameras[0].Intrinsics, 1 / (period * (1 + clockError))));
    }

    /// <summary>Starts playing. When the reader goes away or an image is bad, <paramref name="stop"/> is cancelled.</summary>
    public void Start(Func<long> clock, double speed, CancellationTokenSource stop) => worker = new Worker(stop, () =>
    {
        try
        {
            // The console's own stream would hide that the reader has gone.
            using Stream stream = pipe != "-" ? new FileStream(pipe, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, 0)
                : OperatingSystem.IsWindows() ? Console.OpenStandardOutput()
                : new FileStream(new SafeFileHandle(1, ownsHandle: true), FileAccess.Write, 0);
            camera.Play(stream, clock, speed, stop.Token);
        }
        catch (IOException)
        {
            stop.Cancel();
        }
    });

    /// <summary>Lets the last frames out, and throws what went wrong.</summary>
    public void Finish() => worker?.Join(TimeSpan.FromSeconds(5));
}
