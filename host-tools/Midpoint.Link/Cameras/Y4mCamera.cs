using Midpoint.Link.Cameras;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>A Y4M stream on a pipe. It carries no times, so its frames are fitted to a steady clock.</summary>
/// <param name="open">Opens the pipe, which may block until its writer is there.</param>
/// <param name="name">What errors call it.</param>
/// <param name="size">Gives the size that the frames must have.</param>
public sealed class Y4mCamera(Func<Stream> open, string name, CameraIntrinsics size) : ILiveSensor
{
    /// <inheritdoc/>
    public void Capture(LiveMerger.Source into, Action<Finding> report, CancellationToken cancellation)
    {
        using Stream stream = open();
        if (stream.CanSeek)
        {
            throw new InputException(name, null, "This is a file, and a live camera must be a pipe.", "Play it with ffmpeg -re.");
        }

        var reader = new Y4mReader(stream, name);
        if (reader.Width != size.Width || reader.Height != size.Height)
        {
            throw new InputException(
                name, null,
                $"The frames are {reader.Width}x{reader.Height}, but the camera is calibrated for {size.Width}x{size.Height}.",
                "Capture at the calibrated size.")
            { Code = "image-size" };
        }

        var stamper = new FrameStamper(reader.PeriodNs, report);
        while (!cancellation.IsCancellationRequested && reader.AwaitFrame())
        {
            long? timeNs = stamper.Stamp(into.NowNs);
            GrayImage? image = reader.ReadFrame();
            if (image is not null && timeNs is not null)
            {
                into.Add(new ImageMeasurement(timeNs.Value, 0, image), stamper.NextNs);
            }
        }
    }
}
