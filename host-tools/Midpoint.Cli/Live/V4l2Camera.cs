using System.Buffers;
using System.Globalization;
using Iot.Device.Media;
using Midpoint.Link;
using Midpoint.Sensors;

namespace Midpoint.Cli.Live;

/// <summary>
/// A Video4Linux camera. The binding gives no capture times, so a frame is stamped when the driver hands it over.
/// </summary>
internal sealed class V4l2Camera(Func<VideoDevice> open, string path, CameraIntrinsics size) : ILiveSensor
{
    private const string DevicePrefix = "/dev/video";
    private const string UseFfmpeg = "Calibrate at a size that it offers, or let ffmpeg convert it: see docs/live.md.";

    /// <summary>The formats whose brightness can be read off: its step in bytes, and the bytes of a frame for each pixel.</summary>
    private static readonly (VideoPixelFormat Format, int Step, double BytesPerPixel)[] Formats =
    [
        (VideoPixelFormat.GREY, 1, 1), (VideoPixelFormat.YUYV, 2, 2), (VideoPixelFormat.NV12, 1, 1.5),
        (VideoPixelFormat.YUV420, 1, 1.5),
    ];

    public static V4l2Camera? Find(string path, CameraIntrinsics size) =>
        path.StartsWith(DevicePrefix, StringComparison.Ordinal)
        && int.TryParse(path.AsSpan(DevicePrefix.Length), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? new(() => VideoDevice.Create(new(number, ((uint)size.Width, (uint)size.Height))), path, size)
            : null;

    public void Capture(LiveMerger.Source into, Action<Finding> report, CancellationToken cancellation)
    {
        using VideoDevice device = open();
        (VideoPixelFormat format, int step, double bytesPerPixel) = ChooseFormat(device);
        device.Settings.PixelFormat = format;

        // The binding resets each control that it is not given, which would undo an exposure that the user has fixed.
        device.Settings.ExposureType = (ExposureType)device.GetVideoDeviceValue(VideoDeviceValueType.ExposureType).CurrentValue;
        device.Settings.ExposureTime = device.GetVideoDeviceValue(VideoDeviceValueType.ExposureTime).CurrentValue;
        device.Settings.Gain = device.GetVideoDeviceValue(VideoDeviceValueType.Gain).CurrentValue;
        device.NewImageBufferReady += (_, frame) =>
        {
            long nowNs = into.NowNs;
            int count = size.Width * size.Height;
            if (frame.Length != (int)(count * bytesPerPixel))
            {
                throw new InputException(
                    path, null, $"A {format} frame of {frame.Length} bytes is padded, or is of another size.", UseFfmpeg);
            }

            byte[] pixels = ArrayPool<byte>.Shared.Rent(count);
            for (int i = 0; i < count; i++)
            {
                pixels[i] = frame.ImageBuffer[i * step];
            }

            var image = new GrayImage(size.Width, size.Height, pixels.AsMemory(0, count));
            into.Add(new ImageMeasurement(nowNs, 0, image), nextNs: null);
        };
        device.StartCaptureContinuous();
        device.CaptureContinuous(cancellation);
        device.StopCaptureContinuous();
    }

    private (VideoPixelFormat Format, int Step, double BytesPerPixel) ChooseFormat(VideoDevice device)
    {
        VideoPixelFormat[] offered = [.. device.GetSupportedPixelFormats()];
        foreach (var candidate in Formats.Where(candidate => offered.Contains(candidate.Format)))
        {
            if (device.GetPixelFormatResolutions(candidate.Format).Any(range =>
                size.Width >= range.MinWidth && size.Width <= range.MaxWidth && size.Height >= range.MinHeight
                    && size.Height <= range.MaxHeight))
            {
                return candidate;
            }
        }

        throw new InputException(
            path, null, $"The camera has no uncompressed format of {size.Width}x{size.Height} pixels.", UseFfmpeg);
    }
}
