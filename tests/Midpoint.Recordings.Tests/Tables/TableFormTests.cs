using System.Globalization;
using System.IO.Compression;
using System.Text;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tests.Tables;

public sealed class TableFormTests : IDisposable
{
    private const string Header =
        "#timestamp [ns],w_x [rad s^-1],w_y [rad s^-1],w_z [rad s^-1],a_x [m s^-2],a_y [m s^-2],a_z [m s^-2]";
    private const long StartNs = 1_403_636_579_758_560_000;

    private static readonly ImuSample[] Expected = [.. Enumerable.Range(0, 30).Select(i =>
        new ImuSample(StartNs + i * 5_000_000L, new Vector3D(0.125 * i, -0.25, 0.0015), new Vector3D(1.234, -0.5 * i, 9.8125)))];

    private static readonly string Clean =
        Table(Header, sample => $"{sample.TimeNs},{Cells(sample.Gyroscope)},{Cells(sample.Accelerometer)}");

    private static readonly Dictionary<string, string> Texts = new()
    {
        ["clean"] = Clean,
        ["semicolons and decimal commas"] = Clean.Replace(',', ';').Replace('.', ','),
        ["tabs"] = Clean.Replace(',', '\t'),
        ["blanks"] = Clean.Replace(",", "   "),
        ["blanks and decimal commas"] = Clean.Replace(',', ' ').Replace('.', ','),
        ["quoted decimal commas"] =
            string.Join('\n', Clean.TrimEnd().Split('\n').Select(line => $"\"{line.Replace(",", "\"|\"")}\""))
            .Replace('.', ',').Replace('|', ','),
        ["CRLF"] = Clean.Replace("\n", "\r\n"),
        ["no last line end"] = Clean.TrimEnd(),
        ["CR"] = Clean.Replace('\n', '\r'),
        ["no header"] = Clean[(Header.Length + 1)..],
        ["titles and empty rows"] = "sep=,\nFlight 7, second try\n\n" + Clean.Replace("\n", ",\n,,,,,,,\n\n"),
        ["names in another order"] = Table("Temp,AccZ,AccY,AccX,Time,GYRO_X,GYRO_Y,GYRO_Z",
            s => $"21.5,{s.Accelerometer.Z},{s.Accelerometer.Y},{s.Accelerometer.X},{s.TimeNs},{Cells(s.Gyroscope)}"),
        ["units after the names"] = Table("t_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps",
            s => $"{s.TimeNs / 1e9m},{Cells(s.Accelerometer / 9.80665)},{Cells(s.Gyroscope * (180 / Math.PI))}"),
        ["units of UnitsNet"] = Table("time (ms),gx (rpm),gy (rpm),gz (rpm),ax (ft/s²),ay (ft/s²),az (ft/s²)",
            s => $"{s.TimeNs / 1e6m},{Cells(s.Gyroscope * (30 / Math.PI))},{Cells(s.Accelerometer / 0.3048)}"),
        ["a row of units"] = Table("time,gx,gy,gz,ax,ay,az\nus,rad/s,rad/s,rad/s,g,g,g",
            s => $"{s.TimeNs / 1000},{Cells(s.Gyroscope)},{Cells(s.Accelerometer / 9.80665)}"),
        ["seconds, unstated"] = Stamped(timeNs => $"{timeNs / 1e9m}"),
        ["milliseconds, unstated"] = Stamped(timeNs => $"{timeNs / 1e6m}"),
        ["microseconds, unstated"] = Stamped(timeNs => $"{timeNs / 1000}"),
        ["a spreadsheet's stamps"] = Stamped(timeNs => $"1.{timeNs.ToString(CultureInfo.InvariantCulture)[1..15]}E+018"),
        ["grouped digits"] = Stamped(timeNs => $"\"{timeNs:N0}\""),
        ["dates"] = Stamped(timeNs => $"{DateTime.UnixEpoch.AddTicks(timeNs / 100):yyyy-MM-dd HH:mm:ss.fffffff}"),
        ["dates with a zone"] = Stamped(timeNs =>
            $"{DateTime.UnixEpoch.AddTicks(timeNs / 100).AddHours(2):yyyy-MM-ddTHH:mm:ss.fffffff}+02:00"),
        ["rostopic's export"] = Table(
            "%time,field.header.stamp,field.angular_velocity.x,field.angular_velocity.y,field.angular_velocity.z,"
            + "field.linear_acceleration.x,field.linear_acceleration.y,field.linear_acceleration.z",
            s => $"{s.TimeNs + 777},{s.TimeNs},{Cells(s.Gyroscope)},{Cells(s.Accelerometer)}"),
        ["seconds and nanoseconds"] = Table("sec,nanosec,gx,gy,gz,ax,ay,az",
            s => $"{s.TimeNs / 1_000_000_000},{s.TimeNs % 1_000_000_000},{Cells(s.Gyroscope)},{Cells(s.Accelerometer)}"),
    };

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Forms => [.. Texts.Keys];

    [Theory]
    [MemberData(nameof(Forms))]
    public void Every_form_gives_the_same_samples(string form) => AssertExpected(_folder.File("imu.csv", Texts[form]));

    [Theory]
    [InlineData("utf-8", true, false)]
    [InlineData("utf-16", true, false)]
    [InlineData("utf-16", false, false)]
    [InlineData("utf-16BE", true, true)]
    [InlineData("utf-32", true, false)]
    [InlineData("latin1", false, true)]
    public void Every_encoding_gives_the_same_samples(string name, bool marked, bool compressed)
    {
        string text = Table("t (µs),gx (°/s),gy (°/s),gz (°/s),ax (m/s²),ay (m/s²),az (m/s²)",
            s => $"{s.TimeNs / 1000},{Cells(s.Gyroscope * (180 / Math.PI))},{Cells(s.Accelerometer)}");
        using (Stream file = File.Create(_folder["imu.csv"]), stream = compressed
            ? new GZipStream(file, CompressionLevel.Fastest)
            : file)
        {
            stream.Write(Encoding.GetEncoding(name).GetBytes(marked ? $"\uFEFF{text}" : text));
        }

        AssertExpected(_folder["imu.csv"]);
    }

    [Theory]
    [InlineData("1403636579.758555392", 9, 1403636579758555392)]
    [InlineData("1403636579.7585553926", 9, 1403636579758555392)]
    [InlineData("1.40363657975856E+018", 0, 1403636579758560000)]
    [InlineData("-0.0000000015", 9, -2)]
    public void Stamps_keep_every_nanosecond(string text, int power, long expected)
    {
        Assert.True(DecimalNumber.TryParse(Encoding.UTF8.GetBytes(text), (byte)'.', out DecimalNumber number));
        Assert.True(number.TryScale(power, out long timeNs));
        Assert.Equal(expected, timeNs);
    }

    [Fact]
    public void Numbers_read_as_the_runtime_reads_them()
    {
        var random = new Random(1);
        for (int i = 0; i < 5000; i++)
        {
            double value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30));
            string text = value.ToString(random.GetItems(["R", "G6", "E9", "G15"], 1)[0], CultureInfo.InvariantCulture);
            Assert.True(DecimalNumber.TryParse(Encoding.UTF8.GetBytes(text), (byte)'.', out DecimalNumber number));
            Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), number.ToDouble());
        }
    }

    [Fact]
    public void Counts_without_stamps_take_the_stated_range_and_rate()
    {
        string path = _folder.File("imu.csv", "ax,ay,az,gx,gy,gz\n0,-8192,16384,16384,0,0\n0,0,16384,0,0,0\n");
        Made.Refused(() => Made.Samples(path), "no time column", "imu0.rate_hz");
        Made.Refused(() => Made.Samples(path, "imu0.rate_hz=50", "imu0.accelerometer_range=2"), "Add the unit");

        List<ImuSample> samples =
            Made.Samples(path, "imu0.rate_hz=50", "imu0.accelerometer_range=2g", "imu0.gyroscope_range=360deg/s");
        Assert.Equal([0, 20_000_000], samples.Select(sample => sample.TimeNs));
        Assert.Equal(0, (samples[0].Accelerometer - new Vector3D(0, -0.5, 1) * 9.80665).Length
            + Math.Abs(samples[0].Gyroscope.X - Math.PI), 12);
    }

    [Theory]
    [InlineData("", "no rows")]
    [InlineData("t,gx,gy,gz,ax,ay,az\n0,0,1,0,2,0,3,0,4,0,5,9,8\n5,0,1,0,2,0,3,0,4,0,5,9,8\n", "commas are also decimal marks")]
    [InlineData("t,gx,gy,ax,ay,az\n0,1,2,3,4,5\n5,1,2,3,4,5\n", "no column for gz")]
    [InlineData("0,1,2,3,4,5,6,7,8\n5,1,2,3,4,5,6,7,8\n", "imu0.columns=time,gx")]
    [InlineData("t,gx,gy,gz,ax,ay,az,ax\n0,1,2,3,4,5,6,7\n", "both claim to be ax")]
    [InlineData("t [s],gx [m],gy,gz,ax,ay,az\n0,1,2,3,4,5,6\n", "'m' is not a unit")]
    [InlineData("0;0,5;0.5;0,5;0.5;0,5;9.5\n5;0,5;0.5;0,5;0.5;0,5;9.5\n", "decimal comma")]
    [InlineData("01/02/2024 10:00:00.1,1,2,3,4,5,6\n01/02/2024 10:00:00.2,1,2,3,4,5,6\n", "ambiguous")]
    public void What_is_ambiguous_is_refused_with_its_cause(string text, string cause) =>
        Made.Refused(() => Made.Samples(_folder.File("imu.csv", text)), "imu.csv", cause);

    [Fact]
    public void Stamps_that_a_spreadsheet_rounded_away_are_refused() =>
        Made.Refused(() => Made.Samples(_folder.File("imu.csv", Stamped(_ => "1.40364E+18"))), "spreadsheet");

    [Fact]
    public void A_header_with_the_wrong_unit_of_time_is_overruled_aloud()
    {
        string path = _folder.File("imu.csv", Stamped(timeNs => $"{timeNs / 1e9m}").Replace("time,", "time [ns],"));
        AssertExpected(path, "time-unit");
    }

    [Fact]
    public void A_file_that_stops_inside_its_last_number_loses_that_row()
    {
        var (measurements, findings) = Made.ReadAll(_folder.File("imu.csv", Clean[..^4]));
        Assert.Equal(Expected[..^1], measurements.Select(imu => ((ImuMeasurement)imu).Sample));
        Assert.Contains("line 31", Assert.Single(findings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_line_past_the_limit_is_refused() =>
        Made.Refused(() => Made.Samples(_folder.File("imu.csv", Clean + new string('1', Limits.LineBytes + 10))),
            "line 32", "limit");

    public void Dispose() => _folder.Dispose();

    private static string Cells(Vector3D v) => $"{v.X},{v.Y},{v.Z}";

    private static string Table(string header, Func<ImuSample, string> row) =>
        $"{header}\n{string.Join('\n', Expected.Select(row))}\n";

    private static string Stamped(Func<long, string> stamp) =>
        Table("time,gx,gy,gz,ax,ay,az", s => $"{stamp(s.TimeNs)},{Cells(s.Gyroscope)},{Cells(s.Accelerometer)}");

    private static void AssertExpected(string path, params string[] codes)
    {
        var (measurements, findings) = Made.ReadAll(path);
        Assert.Equal(Expected, measurements.Select(imu => ((ImuMeasurement)imu).Sample), (a, b) =>
            a.TimeNs == b.TimeNs && (a.Gyroscope - b.Gyroscope).Length + (a.Accelerometer - b.Accelerometer).Length < 1e-9);
        Assert.Equal(codes, findings.Select(finding => finding.Code));
    }
}
