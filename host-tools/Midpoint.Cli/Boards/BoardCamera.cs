using Midpoint.Cli.Hosting;
using Midpoint.Geometry;
using Midpoint.Link;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Boards;

/// <summary>The camera beside the virtual board: plays the first camera's images into a pipe, in step with the IMU.</summary>
internal sealed class BoardCamera
{
    /// <summary>The frame rate is taken from the median interval between so many frames.</summary>
    private const int FramesForRate = 11;

    private readonly VirtualCamera _camera;
    private readonly string _pipe;
    private Worker? _worker;

    /// <param name="pipe">A named pipe, or <c>-</c> for standard output.</param>
    /// <param name="clockError">How much faster the frames come than the stream says, as a share.</param>
    public BoardCamera(string pipe, Rig rig, IEnumerable<Measurement> measurements, double clockError)
    {
        IEnumerable<ImageMeasurement> images = measurements.OfType<ImageMeasurement>().Where(image => image.Camera == 0);
        long[] stampsNs = [.. images.Take(FramesForRate).Select(image => image.TimeNs)];
        if (stampsNs.Length < 2)
        {
            throw new InputException("There are no images for --camera to play. Name a recording that has cam0/data.csv.");
        }

        bool isPipe = pipe == "-" ? Console.IsOutputRedirected : File.Exists(pipe) && new FileInfo(pipe).Length == 0;
        if (!isPipe)
        {
            throw new InputException(
                $"--camera {pipe} is not a pipe. Make one with mkfifo, or give - and pipe the output into `midpoint live`.");
        }

        double period =
            Nanoseconds.ToSeconds(stampsNs.Zip(stampsNs[1..], (a, b) => b - a).Order().ElementAt((stampsNs.Length - 1) / 2));
        (_pipe, _camera) = (pipe, new VirtualCamera(images, rig.Cameras[0].Intrinsics, 1 / (period * (1 + clockError))));
    }

    /// <summary>Plays until the images end or their reader goes away.</summary>
    /// <returns>Whether the reader is still there.</returns>
    public bool Play(PlayingClock clock, CancellationToken cancellation)
    {
        try
        {
            using Stream stream = _pipe == "-"
                ? StandardOutput.Open()
                : new FileStream(_pipe, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, 0);
            _camera.Play(stream, () => clock.DataAt(HostClock.NowNs), clock.Speed, cancellation);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    /// <summary>
    /// Plays on another thread. When the reader goes away or an image is bad, it cancels <paramref name="stop"/>.
    /// </summary>
    public void Start(PlayingClock clock, CancellationTokenSource stop) => _worker = new Worker(stop, () =>
    {
        bool hasReader = Play(clock, stop.Token);
        if (!hasReader)
        {
            stop.Cancel();
        }
    });

    /// <summary>Lets the last frames out, and throws what went wrong.</summary>
    public void Finish() => _worker?.Join(TimeSpan.FromSeconds(5));
}
