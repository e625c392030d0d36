using System.Text;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Tests.Bags;
using Midpoint.Recordings.Tests.Foreign;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Recordings.Tests;

/// <summary>
/// Whatever is done to a file, reading it gives sound measurements or an <see cref="InputException"/>, in bounded memory.
/// </summary>
public sealed class MutationTests : IDisposable
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("MIDPOINT_MUTATIONS"), out int rounds)
        ? rounds
        : 80;

    private static readonly string[] Tokens =
    [
        ",", ";", "\t", " ", "\n", "\r", "\"", "#", "-", ".", "e", "[", "]", "(", ":", "{", "&a ", "*a", "\0", "NaN", "1e308",
            "1e-320", "1e99999",
        "9223372036854775807", "-4611686018427387903", "0", "2024-02-30 25:00:00", "°", "\uFEFF", "$", "*",
    ];

    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData("imu0/data.csv")]
    [InlineData("imu0/sensor.yaml")]
    [InlineData("cam0/tracks.csv")]
    [InlineData("cam0/sensor.yaml")]
    [InlineData("gnss0/data.csv")]
    [InlineData("odometry0/data.csv")]
    [InlineData("wheel0/data.csv")]
    public void A_file_of_a_recording(string name)
    {
        _folder.Recording(new Scenario
        {
            Duration = 0.7,
            Motion = MotionKind.Car,
            Imu = new ImuOptions { RateHz = 100 },
            Camera = new CameraOptions { TrackCount = 4, RateHz = 10 },
            Aids = [new GnssOptions(), new OdometryOptions(), new WheelOptions()],
        });
        Mutate(_folder[$"mav0/{name}"], _ =>
            RecordingCheck.All(_folder.Path, new RecordingOptions()).Any(finding => finding.Severity == Severity.Error)
            ? throw new InputException("The check found an error.")
            : Recording.Open(_folder.Path).Read());
    }

    [Theory]
    [InlineData("calibration-v1.yaml")]
    [InlineData("kalibr-camchain.yaml")]
    [InlineData("vins-mono.yaml")]
    public void A_calibration(string name) => Mutate(Copy(name), path =>
    {
        Assert.True(Settings.Load([path], null).ToRig(new(default), ["cam0"]).Cameras[0].BodyFromCamera.Position.IsFinite);
        return [];
    });

    [Theory]
    [MemberData(nameof(BagTests.Names), MemberType = typeof(BagTests))]
    public void A_bag(string name) =>
        Mutate(Copy(name), path => Made.ReadAll(path, BagTests.BothCameras).Measurements, isText: false);

    [Theory]
    [InlineData("receiver.nmea")]
    [InlineData("rover.pos")]
    [InlineData("poses.txt")]
    [InlineData("dated.csv")]
    [InlineData("bursts.csv")]
    public void A_foreign_log(string name) => Mutate(_folder.File(name, name switch
    {
        "receiver.nmea" => ForeignLogTests.Nmea,
        "rover.pos" => ForeignLogTests.Rtklib,
        "poses.txt" => string.Concat(Enumerable.Repeat("0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3\n", 5)),
        "dated.csv" => "time;gx (°/s);gy;gz;ax_g;ay;az\n"
        + string.Concat(Enumerable.Range(1, 9).Select(i => $"31.01.2024 10:00:00,{i};0,5;1;2;3;4;5\n")),
        _ => string.Concat(Enumerable.Range(0, 200).Select(i => $"{i / 5 * 25},{i},0,0,0,0,9\n")),
    }), path => Made.ReadAll(path).Measurements);

    public void Dispose() => _folder.Dispose();

    private static void Mutate(string path, Func<string, IEnumerable<Measurement>> read, bool isText = true)
    {
        byte[] original = File.ReadAllBytes(path);
        int accepted = 0;
        for (int seed = 0; seed < Rounds; seed++)
        {
            File.WriteAllBytes(path, Mutant(original, new Random(seed), isText));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => Assert.True(read(path).Sum(Size) < 1e20));
            Assert.True(error is null or InputException, $"Seed {seed}: {error}");
            Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < (isText ? 40_000_000 : 2L * Limits.BagChunkBytes),
                $"Seed {seed} allocates too much.");
            accepted += error is null ? 1 : 0;
        }

        Assert.InRange(accepted, 1, Rounds);
    }

    /// <summary>The sum of a measurement's magnitudes, which is NaN or huge if any of them is.</summary>
    private static double Size(Measurement measurement) => measurement switch
    {
        ImuMeasurement { Sample: var sample } => sample.Gyroscope.Length + sample.Accelerometer.Length,
        TrackMeasurement frame => frame.Points.ToArray().Sum(point => Math.Abs(point.U) + Math.Abs(point.V)),
        GnssMeasurement fix => Math.Abs(fix.LatitudeDegrees + fix.LongitudeDegrees + fix.Altitude) + (fix.Velocity?.Length ?? 0),
        OdometryMeasurement { OdometryFromSensor: var pose } => pose.Position.Length + pose.Rotation.Angle,
        PoseMeasurement { WorldFromSensor: var pose } => pose.Position.Length + pose.Rotation.Angle,
        WheelMeasurement wheels => Math.Abs(wheels.LeftSpeed + wheels.RightSpeed),
        _ => 0,
    };

    private static byte[] Mutant(byte[] original, Random random, bool isText)
    {
        List<byte> bytes = [.. original];
        for (int edits = 1 + random.Next(4); edits > 0 && bytes.Count > 0; edits--)
        {
            // Half of the edits fall near the start, where the header and the rows that decide the layout are.
            int at = random.Next(isText && random.Next(2) == 0 ? Math.Min(bytes.Count, 300) : bytes.Count);
            int length = Math.Min(bytes.Count - at, 1 + random.Next(24));
            switch (random.Next(isText ? 8 : 5))
            {
                case 0 when random.Next(3) == 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case 0 or 1:
                    bytes[at] = (byte)random.Next(256);
                    break;
                case 2 or 3:
                    bytes[at] = (byte)(random.Next(2) * 255);
                    break;
                case 4:
                    bytes.RemoveRange(at, length);
                    break;
                case 5:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                default:
                    bytes.RemoveRange(at, random.Next(2) * length);
                    bytes.InsertRange(at, Encoding.UTF8.GetBytes(Tokens[random.Next(Tokens.Length)]));
                    break;
            }
        }

        return [.. bytes];
    }

    private string Copy(string sample)
    {
        File.Copy(Made.Sample(sample), _folder[sample]);
        return _folder[sample];
    }
}
