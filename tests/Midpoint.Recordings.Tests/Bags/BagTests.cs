using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Bags;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Recordings.Tests.Bags;

/// <summary>The samples are written by <c>Samples/make-bags.mjs</c>, with other people's libraries.</summary>
public sealed class BagTests : IDisposable
{
    public static readonly string[] Samples =
        ["ros1-none.bag", "ros1-bz2.bag", "ros1-lz4.bag", "ros2-zstd.mcap", "ros2-lz4-unindexed.mcap", "ros2-unchunked.mcap"];

    public static readonly RecordingOptions BothCameras = new() { Topics = ["/left/image_raw", "/right/image_raw/compressed"] };

    private const long StartNs = 1_700_000_000_000_000_123;

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Names => [.. Samples];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_message_is_read_and_survives_conversion(string name)
    {
        AssertContent(Made.ReadAll(Made.Sample(name), BothCameras).Measurements);

        Conversion result = RecordingConverter.Convert([Made.Sample(name)], _folder.Path, BothCameras);
        AssertContent(Made.ReadAll(_folder.Path).Measurements);
        Assert.Equal(["imu0 20", "cam0 4", "cam1 4", "gnss0 3", "pose0 4", "odometry0 4"],
            result.Sensors.Select(sensor => $"{sensor.Name} {sensor.Count}"));
        Assert.Contains(result.Findings, finding =>
            finding.Code == "calibration-missing" && finding.Message.StartsWith("cam1", StringComparison.Ordinal));

        CameraIntrinsics lens = Recording.Open(_folder.Path, new RecordingOptions { Ignore = ["cam1"] }).Rig.Cameras[0].Intrinsics;
        Assert.Equal((400, 410, 1, 0.5, 0.01), (lens.FocalU, lens.FocalV, lens.CentreU, lens.CentreV, lens.Distortion[4]));
        Made.Refused(() => RecordingConverter.Convert([Made.Sample(name)], _folder.Path, BothCameras), "already");
    }

    [Fact]
    public void Topics_are_found_by_type_and_chosen_when_several_match()
    {
        string bag = Made.Sample("ros2-zstd.mcap");
        Made.Refused(() => Recording.Open(bag), "/left/image_raw, /right/image_raw/compressed", "--topic");
        Made.Refused(() => Recording.Open(bag, new RecordingOptions { Topics = ["/nothing"] }), "'/imu' of type 'sensor_msgs/Imu'");

        var blind = Recording.Open(bag, new RecordingOptions { Ignore = ["cam0"] });
        Assert.Equal(["gnss0", "pose0", "odometry0"], blind.Rig.Aids.Select(aid => aid.Name));
        Assert.Contains(blind.Findings, finding =>
            finding.Message.Contains("'/vicon/pose': This looks like ground truth", StringComparison.Ordinal));

        var byCalibration = new RecordingOptions { Settings = Settings.Load([Made.Sample("kalibr-camchain.yaml")], null) };
        Assert.Equal([400, 900], Recording.Open(bag, byCalibration).Rig.Cameras.Select(camera => camera.Intrinsics.FocalU));
    }

    [Fact]
    public void A_ros2_folder_is_a_bag()
    {
        _folder.File("metadata.yaml", "");
        File.Copy(Made.Sample("ros2-zstd.mcap"), _folder["run_0.mcap"]);
        AssertContent(Made.ReadAll(_folder.Path, BothCameras).Measurements);
    }

    [Theory]
    [InlineData("ros2-zstd.mcap", 0.45)]
    [InlineData("ros2-unchunked.mcap", 0.5)]
    public void A_file_cut_short_gives_what_it_has(string name, double share)
    {
        byte[] whole = File.ReadAllBytes(Made.Sample(name));
        File.WriteAllBytes(_folder[name], whole[..(int)(whole.Length * share)]);
        var (measurements, findings) = Made.ReadAll(_folder[name], BothCameras);

        Assert.InRange(measurements.Count(measurement => measurement is ImuMeasurement), 3, 19);
        Assert.Contains(findings, finding => finding.Code == "bag-damaged");
    }

    [Fact]
    public void A_ros1_bag_that_was_never_closed_gives_its_open_chunk()
    {
        byte[] bag = File.ReadAllBytes(Made.Sample("ros1-none.bag"));
        int size = bag.AsSpan().IndexOf("size="u8) + 5, end = size + 8 + BitConverter.ToInt32(bag, size);
        bag.AsSpan(size, 8).Clear();
        File.WriteAllBytes(_folder["run.bag.active"], bag[..end]);
        AssertContent(Made.ReadAll(_folder["run.bag.active"], BothCameras).Measurements);
    }

    [Fact]
    public void A_chunk_past_the_limit_is_refused()
    {
        byte[] bag = File.ReadAllBytes(Made.Sample("ros1-bz2.bag"));
        bag[bag.AsSpan().IndexOf("size="u8) + 8] = 0x7F;
        File.WriteAllBytes(_folder["large.bag"], bag);
        Made.Refused(() => Recording.Open(_folder["large.bag"]), "limit of 256 MB");
    }

    [Theory]
    [InlineData("mono8", new byte[] { 1, 2, 3, 4 }, new byte[] { 1, 2, 3, 4 })]
    [InlineData("mono16", new byte[] { 0, 1, 0, 2, 0, 4, 0xFF, 0x0F }, new byte[] { 16, 32, 64, 255 })]
    [InlineData("yuv422", new byte[] { 9, 1, 9, 2, 9, 3, 9, 4 }, new byte[] { 1, 2, 3, 4 })]
    [InlineData("bgra8", new byte[] { 255, 0, 0, 9, 0, 0, 255, 9, 7, 7, 7, 9, 0, 0, 0, 9 }, new byte[] { 29, 77, 7, 0 })]
    [InlineData("bayer_rggb8", new byte[] { 200, 100, 100, 40 }, new byte[] { 110, 110, 110, 110 })]
    public void Images_become_grey(string encoding, byte[] data, byte[] grey)
    {
        static byte[] Number(int value) => BitConverter.GetBytes(value);
        byte[] bytes = [.. Number(2), .. Number(2), .. Number(encoding.Length), .. encoding.Select(letter => (byte)letter), 0,
            .. Number(data.Length / 2), .. Number(data.Length), .. data];
        var message = new ByteReader(bytes);
        Assert.Equal(grey, RosImages.Read(ref message, "test").Pixels.ToArray());
    }

    public void Dispose() => _folder.Dispose();

    private static void AssertContent(List<Measurement> read)
    {
        Assert.Equal(
            Enumerable.Range(0, 20).Select(i =>
            new ImuSample(StartNs + i * 10_000_000L, new(i / 100.0, 0.2, 0.3), new(0.4, 0.5, 9.8))),
            read.OfType<ImuMeasurement>().Select(imu => imu.Sample));
        Assert.Equal(new GnssMeasurement(StartNs + 100_000_000, 0, 47.5, -8.25, 410) { Sigma = new Vector3D(1, 2, 3) },
            read.OfType<GnssMeasurement>().ElementAt(1));

        var pose = new Pose(Rotation.FromQuaternion(0.8, 0, 0, 0.6), new Vector3D(15, 2, 3));
        Assert.Equal(new PoseMeasurement(StartNs + 150_000_000, 1, pose), read.OfType<PoseMeasurement>().Last());
        Assert.Equal(new OdometryMeasurement(StartNs + 150_000_000, 2, pose), read.OfType<OdometryMeasurement>().Last());
        Assert.Equal([77, 149, 29, 15], Pixels(camera: 0, side: 2));
        Assert.Equal([128], Pixels(camera: 1, side: 1));

        byte[] Pixels(int camera, int side) => ImageDecoder.Decode(
            read.OfType<ImageMeasurement>().Last(image => image.Camera == camera).Content,
            new(LensModel.Pinhole, side, side, 1, 1, 0, 0)).Pixels.ToArray();
    }
}
