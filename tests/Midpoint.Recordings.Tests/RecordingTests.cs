using Midpoint.Geometry;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests;

public sealed class RecordingTests : IDisposable
{
    private static readonly Scenario Everything = new()
    {
        Duration = 3,
        Motion = MotionKind.Car,
        Camera = new CameraOptions { StereoBaseline = 0.5, TrackCount = 20, Covered = [new(1, 1.2)] },
        Aids = [new GnssOptions { SpeedSigma = 0.1 }, new PositionOptions(), new PoseOptions(), new OdometryOptions(),
            new WheelOptions()],
    };

    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData("")]
    [InlineData("mav0")]
    public void What_was_written_is_read_back_in_order(string level)
    {
        var recording = Recording.Open(Path.Combine(_folder.Recording(Everything), level));
        List<Measurement> read = [.. recording.Read()];

        Assert.Equal(new Simulator(Everything).Measurements().Select(Describe).Order(), read.Select(Describe).Order());
        Assert.Equal(read.Select(measurement => measurement.TimeNs).Order(), read.Select(measurement => measurement.TimeNs));
        Assert.Contains(read, measurement => measurement is TrackMeasurement { Points.IsEmpty: true });
        Assert.Empty(recording.Findings);

        static string Describe(Measurement measurement) => measurement switch
        {
            TrackMeasurement frame =>
                $"{frame.TimeNs} {frame.Camera} {string.Concat(frame.Points.ToArray().Select(p => $"{p.Id} {p.U:F3} {p.V:F3} "))}",
            GnssMeasurement fix =>
                $"{fix.TimeNs} {fix.LatitudeDegrees:F8} {fix.LongitudeDegrees:F8} {fix.Altitude} {fix.Sigma} {fix.Velocity}",
            _ => measurement.ToString(),
        };
    }

    [Fact]
    public void Start_duration_and_ignore_choose_a_part()
    {
        string path = _folder.Recording(Everything);
        File.WriteAllText(_folder["mav0/cam0/sensor.yaml"], "an ignored sensor's files are: [not read");
        var recording = Recording.Open(path, new RecordingOptions { Start = 1.5, Duration = 1, Ignore = ["cam0", "gnss0"] });
        List<Measurement> read = [.. recording.Read()];

        Assert.Equal((Everything.StartNs + 1_500_000_000, Everything.StartNs + 2_500_000_000), (read[0].TimeNs, read[^1].TimeNs));
        Assert.Equal("cam1", Assert.Single(recording.Rig.Cameras).Name);
        Assert.All(read.OfType<TrackMeasurement>(), frame => Assert.Equal(0, frame.Camera));
        Assert.Equal(AidingKind.Wheel, recording.Rig.Aids[read.OfType<WheelMeasurement>().First().Sensor].Kind);
        Made.Refused(() => Recording.Open(path, new RecordingOptions { Ignore = ["cam0", "whel0"] }), "Did you mean wheel0?");
        Made.Refused(() => Recording.Open(path, new RecordingOptions { Ignore = ["cam0"], Start = 9 }), "--start 9");
    }

    [Fact]
    public void Mountings_are_expressed_in_the_frame_of_the_imu()
    {
        _folder.File("imu0/data.csv", "0,0,0,0,0,0,9.8\n5000000,0,0,0,0,0,9.8\n");
        _folder.File("imu0/sensor.yaml", "T_BS: [0,-1,0,1, 1,0,0,0, 0,0,1,0, 0,0,0,1]");
        _folder.File("position0/data.csv", "#t [ns],x,y,z\n0,1,2,3\n");
        _folder.File("position0/sensor.yaml", "T_BS: [1,0,0,1, 0,1,0,2, 0,0,1,3, 0,0,0,1]");

        Pose imuFromSensor = Recording.Open(_folder.Path).Rig.Aids[0].BodyFromSensor;
        Assert.Equal(0, (imuFromSensor.Position - new Vector3D(2, 0, 3)).Length, 12);
        Assert.Equal(0, (imuFromSensor.Rotation * Vector3D.UnitY - Vector3D.UnitX).Length, 12);
    }

    [Fact]
    public void Ground_truth_is_never_a_sensor()
    {
        _folder.Recording(new Scenario { Duration = 1, Camera = null });
        _folder.File("mav0/vicon0/sensor.yaml", "sensor_type: pose");
        _folder.File("mav0/vicon0/data.csv", "1000000000000,0,0,0,1,0,0,0\n");
        string truth = _folder.File("mav0/state_groundtruth_estimate0/data.csv", "not even read");

        var recording = Recording.Open(_folder.Path);
        Assert.All(recording.Read(), measurement => Assert.IsType<ImuMeasurement>(measurement));
        Assert.Equal(truth, recording.TruthPath);
    }

    [Theory]
    [InlineData("../../imu0/data.csv")]
    [InlineData("..\\sensor.yaml")]
    [InlineData("/image.png")]
    [InlineData("C:\\image.png")]
    public void No_name_in_a_recording_reaches_outside_it(string name)
    {
        _folder.Recording(new Scenario { Duration = 0.2, Camera = new CameraOptions { Images = true } });
        _folder.EditLines("mav0/cam0/data.csv", lines => lines[2] = $"{lines[2].Split(',')[0]},{name}");
        Made.Refused(() => Recording.Open(_folder.Path).Read().ToList(), "line 3", "outside");

        File.AppendAllText(_folder["mav0/cam0/sensor.yaml"], $"mask: '{name}'\n");
        Made.Refused(() => Recording.Open(_folder.Path), "mask", "outside");
    }

    [Fact]
    public void A_frame_past_the_limit_of_tracks_is_refused() => Made.Refused(() => Made.ReadAll(_folder.File("cam0/tracks.csv",
        "t [s],id,u,v\n" + string.Concat(Enumerable.Range(0, Limits.TracksPerFrame + 1).Select(id => $"1,{id},5,5\n")))), "limit");

    [Fact]
    public void Tick_counts_become_speeds_across_a_wrap()
    {
        string path = _folder.File("wheel0/data.csv", "t [s],left,right\n0,65500,10\n0.1,64,65526\n");
        Assert.Equal(
            [new WheelMeasurement(50_000_000, 0, 250, -50)],
            Made.ReadAll(path, Made.With("wheel0.metres_per_tick=0.25", "wheel0.tick_modulus=65536")).Measurements);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_unstated_mounting_is_found_from_the_motion(bool wheels)
    {
        Rotation turn = Rotation.Exp(new Vector3D(1.2, -0.4, 2));
        var scenario = new Scenario { Duration = 60, Motion = MotionKind.Car, Camera = null, Rests = [new(20, 22), new(40, 42)] };
        _folder.Recording(
            scenario with { Aids = [wheels ? new WheelOptions() : new OdometryOptions()] },
            sample => new(sample.TimeNs, turn * sample.Gyroscope, turn * sample.Accelerometer));
        File.Delete(_folder[$"mav0/{(wheels ? "wheel0" : "odometry0")}/sensor.yaml"]);

        var recording = Recording.Open(_folder.Path);
        Assert.InRange((turn.Inverse() * recording.Rig.Aids[0].BodyFromSensor.Rotation).Angle, 0, 0.1);
        Assert.Equal("mounting-found", Assert.Single(recording.Findings).Code);
    }

    [Fact]
    public void A_live_rig_is_written_beside_a_capture_and_read_back()
    {
        Rig board = new Simulator(new Scenario()).Rig;
        CalibrationFile.Write(_folder["rig.yaml"], board with { Imu = new ImuCalibration(board.Imu.Noise) });
        Rig rig = Settings.Load([_folder["rig.yaml"]], ["imu0.gyroscope_random_walk=7e-5"]).ToRig(board.Imu, ["cam0", "gnss0"]);
        _folder.File("mav0/imu0/deltas.bin", "");
        RecordingWriter.BesideCapture(_folder.Path, rig).Dispose();

        Rig read = Recording.ReadRig(_folder.Path);
        Assert.Equal(board.Imu with { Noise = board.Imu.Noise with { GyroscopeRandomWalk = 7e-5 } }, read.Imu);
        Assert.Equal((400, "gnss0"), (read.Cameras[0].Intrinsics.FocalU, read.Aids[0].Name));
        Made.Refused(() => RecordingWriter.BesideCapture(_folder.Path, rig), "already");
    }

    public void Dispose() => _folder.Dispose();
}
