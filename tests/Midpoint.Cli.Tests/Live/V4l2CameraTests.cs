using Iot.Device.Media;
using Midpoint.Cli.Live;
using Midpoint.Geometry.Inertial;
using Midpoint.Link;
using Midpoint.Sensors;

namespace Midpoint.Cli.Tests;

/// <summary>Against a stand-in for the binding's device: no driver or camera takes part.</summary>
public sealed class V4l2CameraTests
{
    private static readonly CameraIntrinsics Size = new(LensModel.Pinhole, 2, 2, 1, 1, 0, 0);

    [Fact]
    public void The_brightness_of_a_yuyv_frame_is_delivered_and_the_exposure_is_kept()
    {
        var device = new StandIn(VideoPixelFormat.YUYV, [1, 128, 2, 128, 3, 128, 4, 128]);

        Assert.Equal([1, 2, 3, 4], ((GrayImage)Capture(device).Content).Pixels.ToArray());
        Assert.Equal(StandIn.CurrentValue, device.Settings.ExposureTime);
    }

    [Theory]
    [InlineData(VideoPixelFormat.MJPEG, 4, "no uncompressed format")]
    [InlineData(VideoPixelFormat.GREY, 6, "padded")]
    public void Frames_that_would_be_misread_are_refused(VideoPixelFormat format, int bytes, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Capture(new StandIn(format, new byte[bytes]))).Message);

    private static ImageMeasurement Capture(StandIn device)
    {
        static DeltaMeasurement Delta(long endNs) =>
            new(new KnotDelta(endNs - 1000, [new Knot(endNs, ImuMotion.Identity)], default));

        const long NowNs = 5000;
        var merger = new LiveMerger(TimeSpan.FromSeconds(1), () => NowNs);
        merger.Add(Delta(NowNs - 1000));
        new V4l2Camera(() => device, "camera", Size).Capture(merger.AddSource(0), _ => { }, CancellationToken.None);
        merger.Add(Delta(NowNs + 1000));
        merger.Take(TimeSpan.Zero);
        return (ImageMeasurement)merger.Take(TimeSpan.Zero)!.Value.Measurement;
    }

    private sealed class StandIn(VideoPixelFormat format, byte[] frame) : VideoDevice
    {
        public const int CurrentValue = 1;

        public override event NewImageBufferReadyEvent? NewImageBufferReady;

        public override string DevicePath { get; set; } = "";

        public override VideoConnectionSettings Settings { get; } = new(0, (2, 2));

        public override bool IsOpen => true;

        public override bool IsCapturing => true;

        public override bool ImageBufferPoolingEnabled { get; set; }

        public override void Capture(string path) => throw new NotSupportedException();

        public override byte[] Capture() => throw new NotSupportedException();

        public override void StartCaptureContinuous() => Assert.Equal(format, Settings.PixelFormat);

        public override void CaptureContinuous(CancellationToken token) => NewImageBufferReady!(this, new(frame, frame.Length));

        public override void StopCaptureContinuous() => NewImageBufferReady = null;

        public override VideoDeviceValue GetVideoDeviceValue(VideoDeviceValueType type) => new("", 0, 9, 1, 3, CurrentValue);

        public override IEnumerable<VideoPixelFormat> GetSupportedPixelFormats() => [format];

        public override IEnumerable<Resolution> GetPixelFormatResolutions(VideoPixelFormat format) =>
            [new() { MinWidth = 2, MaxWidth = 2, MinHeight = 2, MaxHeight = 2 }];
    }
}
