using System.Text;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Simulation;

/// <summary>Plays images as a live camera would: a grey Y4M stream, each frame at its time.</summary>
/// <param name="images">One camera's, in order of time.</param>
/// <param name="statedRateHz">What the stream's header says. A real camera's clock is never quite true to it.</param>
public sealed class VirtualCamera(IEnumerable<ImageMeasurement> images, CameraIntrinsics intrinsics, double statedRateHz)
{
    /// <summary>Plays until the images end or it is cancelled.</summary>
    /// <param name="clock">Gives the present time of the data, which runs at <paramref name="speed"/> times the wall clock.</param>
    /// <exception cref="IOException">The reader has gone.</exception>
    public void Play(Stream stream, Func<long> clock, double speed, CancellationToken cancellation)
    {
        stream.Write(Encoding.ASCII.GetBytes(FormattableString.Invariant(
            $"YUV4MPEG2 W{intrinsics.Width} H{intrinsics.Height} F{statedRateHz * 1000:F0}:1000 Ip A1:1 Cmono\n")));
        byte[] buffer = new byte[intrinsics.Width * intrinsics.Height];
        foreach (ImageMeasurement image in images)
        {
            GrayImage decoded = ImageDecoder.Decode(image.Content, intrinsics, buffer);
            while (!cancellation.IsCancellationRequested && image.TimeNs - clock() is > 0 and var earlyNs)
            {
                Thread.Sleep((int)Math.Clamp(Nanoseconds.ToSeconds(earlyNs) / speed * 1e3, 1, 50));
            }

            if (cancellation.IsCancellationRequested)
            {
                return;
            }

            stream.Write("FRAME\n"u8);
            stream.Write(decoded.Pixels.Span[..buffer.Length]);
        }
    }
}
