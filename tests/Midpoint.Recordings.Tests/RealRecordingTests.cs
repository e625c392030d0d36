using Midpoint.Sensors;

namespace Midpoint.Recordings.Tests;

public sealed class RealRecordingTests
{
    [RecordingTheory]
    [InlineData("euroc-mh05", 1, 0)]
    [InlineData("tracks-v201", 1, 0)]
    [InlineData("kitti07-tracks", 2, 0)]
    [InlineData("kitti00-position", 0, 1)]
    [InlineData("kitti00-lidar", 0, 1)]
    [InlineData("comma-highway", 0, 2)]
    [InlineData("tumvi-room1", 0, 1)]
    public void Every_sensor_is_read_in_order(string name, int cameras, int aids)
    {
        var recording = Recording.Open(Repository.Recording(name));
        List<Measurement> all = [.. recording.Read()];

        Assert.Equal((cameras, aids), (recording.Rig.Cameras.Count, recording.Rig.Aids.Count));
        Assert.Equal(all.Select(measurement => measurement.TimeNs).Order(), all.Select(measurement => measurement.TimeNs));
        Assert.Equal(File.ReadLines(Repository.Recording($"{name}/mav0/imu0/data.csv")).Count() - 1, all.Count(item => item is ImuMeasurement));
        Assert.Equal(1 + Math.Min(cameras, 1) + aids, all.Select(measurement => measurement.GetType()).Distinct().Count());
        Assert.Empty(recording.Findings);
    }
}
