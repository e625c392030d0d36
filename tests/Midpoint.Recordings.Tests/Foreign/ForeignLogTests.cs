using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tests.Foreign;

public sealed class ForeignLogTests : IDisposable
{
    public static readonly string Nmea = string.Concat(((string[])
    [
        "GNGGA,235959.75,4807.03800,N,01131.50000,W,1,08,0.9,545.4,M,46.9,M,,",
        "GNRMC,235959.75,A,4807.03800,N,01131.50000,W,0.4,84.4,311224,,,A",
        "GNGST,235959.75,1.0,0.9,0.5,30.0,0.6,0.7,1.8",
        "GPGSV,1,1,01,03,03,111,00",
        "GNGGA,000000.00,,,,,0,00,99.9,,,,,,",
        "GNGGA,000000.25,4807.12345,S,01131.50000,E,4,12,0.6,500.0,M,,M,1.0,0000",
    ]).Select(body => $"${body}*{body.Aggregate(0, (sum, letter) => sum ^ letter):X2}\r\n"));

    public static readonly string Rtklib = """
        % program   : RTKPOST
        % (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float,ns=# of satellites)
        %  GPST                  latitude(deg) longitude(deg)  height(m)   Q  ns   sdn(m)   sde(m)   sdu(m)
        2024/01/07 00:00:18.000   35.000000001  139.500000000    70.2500   1  10   0.0100   0.0200   0.0300
        2024/01/07 00:00:19.000   35.000000002  139.500000000    70.2500   1  10   0.0100   0.0200   0.0300

        """;

    private const long NewYearNs = 1_735_689_600 * Nanoseconds.PerSecond;

    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Nmea_gives_dated_fixes_across_midnight()
    {
        string damaged = Nmea.Split('\n')[0].Replace("4807", "4808") + "\n$GNGGA,000001.00,4807.1,N,01131.5,E,1,08,0.9,54";
        var (measurements, findings) = Made.ReadAll(_folder.File("receiver.log", Nmea + damaged));
        GnssMeasurement[] fixes = [.. measurements.Cast<GnssMeasurement>()];

        Assert.Equal([NewYearNs - 250_000_000, NewYearNs + 250_000_000], fixes.Select(fix => fix.TimeNs));
        Assert.Equal([48.1173, -11.525, 592.3, -48.1187241667, 11.525, 500],
            fixes.SelectMany(fix => new[] { fix.LatitudeDegrees, fix.LongitudeDegrees, fix.Altitude })
                .Select(value => Math.Round(value, 10)));
        Assert.Equal(new Vector3D(0.7, 0.6, 1.8), fixes[1].Sigma);
        Assert.Contains("2 sentences", Assert.Single(findings).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("2024/01/07 00:00:")]
    [InlineData("2296 ")]
    public void Rtklib_gives_fixes_in_utc(string stamp) => Assert.Equal(
        new GnssMeasurement(1_704_585_600 * Nanoseconds.PerSecond, 0, 35.000000001, 139.5,
        70.25)
        { Sigma = new Vector3D(0.02, 0.01, 0.03) },
        Made.ReadAll(_folder.File("rover.pos", Rtklib.Replace("2024/01/07 00:00:", stamp))).Measurements[0]);

    [Theory]
    [InlineData("0 0 0 0 0 0 0 1\n0.1 1 2 3 0 0 0.6 0.8\n")]
    [InlineData("# timestamp tx ty tz qx qy qz qw\n0 0 0 0 0 0 0 1\n0.1 1 2 3 0 0 0.6 0.8\n")]
    [InlineData("time,x,y,z,qw,qx,qy,qz\n0,0,0,0,1,0,0,0\n0.1,1,2,3,0.8,0,0,0.6\n")]
    [InlineData("1 0 0 0 0 1 0 0 0 0 1 0\n0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3\n")]
    public void Pose_files_are_odometry(string text)
    {
        var second = (OdometryMeasurement)Made.ReadAll(_folder.File("poses.txt", text)).Measurements[1];
        Assert.Equal(100_000_000, second.TimeNs);
        Assert.Equal(0, (second.OdometryFromSensor * Vector3D.UnitX - new Vector3D(1.28, 2.96, 3)).Length, 12);
    }

    [Fact]
    public void A_kitti_drive_gives_its_imu_fixes_and_cameras()
    {
        _folder.File("calib_imu_to_velo.txt", "calib_time: 25-May-2012 16:47:16\nR: 1 0 0 0 1 0 0 0 1\nT: -0.8 0.3 -0.8\n");
        _folder.File("calib_velo_to_cam.txt", "R: 0 -1 0 0 0 -1 1 0 0\nT: 0 -0.1 -0.3\n");
        _folder.File("calib_cam_to_cam.txt", "R_rect_00: 1 0 0 0 1 0 0 0 1\n" + string.Concat(Enumerable.Range(0, 2).Select(i =>
            $"S_rect_0{i}: 1.242000e+03 3.750000e+02\nP_rect_0{i}: 700 0 600 {-350 * i} 0 700 180 0 0 0 1 0\n")));
        foreach (string sensor in (string[])["oxts", "image_00", "image_01"])
        {
            _folder.File($"drive_sync/{sensor}/timestamps.txt", "2011-09-26 13:02:25.964389445\n2011-09-26 13:02:26.074348616\n");
            Array.ForEach([0, 1], i => _folder.File($"drive_sync/{sensor}/data/{i:D10}.{(sensor == "oxts" ? "txt" : "png")}",
                string.Join(' ', Enumerable.Range(1, 30))));
        }

        var recording = Recording.Open(_folder["drive_sync"]);
        List<Measurement> read = [.. recording.Read()];
        const long FirstNs = 1_317_042_145_964_389_445;
        Assert.Equal(new ImuMeasurement(new(FirstNs, new(18, 19, 20), new(12, 13, 14))), read[0]);
        Assert.Equal(new ImageMeasurement(FirstNs, 1, new ImageFile(_folder["drive_sync/image_01/data/0000000000.png"])), read[2]);
        Assert.Equal(new GnssMeasurement(FirstNs, 0, 1, 2, 3) { Sigma = new(24, 24, 24), Velocity = new(8, 7, 11) }, read[3]);
        Assert.Equal(0, (recording.Rig.Cameras[1].BodyFromCamera * Vector3D.UnitZ - new Vector3D(2.1, -0.8, 0.7)).Length, 12);
    }

    [Fact]
    public void Several_logs_make_one_recording()
    {
        string imu = _folder.File("imu.csv", "t,ax_g,ay_g,az_g,gx,gy,gz\n1704585600,0,0,1,0,0,0\n1704585601,0,0,1,0,0,0\n");
        RecordingConverter.Convert([imu, _folder.File("rover.pos", Rtklib)], _folder["out"], new RecordingOptions());

        var recording = Recording.Open(_folder["out"]);
        Assert.Equal([9.80665, 70.25, 9.80665, 70.25], recording.Read()
            .Select(read => (read as ImuMeasurement)?.Sample.Accelerometer.Z ?? ((GnssMeasurement)read).Altitude));
        Assert.Equal(["noise-assumed", "mounting-assumed"], recording.Findings.Select(finding => finding.Code));
    }

    [Fact]
    public void A_conversion_does_not_write_other_units_under_a_header_in_si()
    {
        string imu = _folder.File("imu.csv", string.Concat(Enumerable.Range(0, 100).Select(i => $"{i * 10},0,0,0,0,0,1\n")));
        Made.Refused(() => RecordingConverter.Convert([imu], _folder["out"], new RecordingOptions()), "accel-unit");
        Assert.False(Directory.Exists(_folder["out"]));
    }

    public void Dispose() => _folder.Dispose();
}
