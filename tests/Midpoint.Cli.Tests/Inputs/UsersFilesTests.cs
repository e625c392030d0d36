using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Midpoint.Recordings.Evaluation;

namespace Midpoint.Cli.Tests.Inputs;

public sealed class UsersFilesTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Fact]
    public void Check_and_run_name_the_same_error_and_the_same_setting_cures_it()
    {
        Succeed("simulate", "--out", _folder["in"], "--duration", "4");
        Assert.Equal("No fault found.", Succeed("check", _folder["in"]).Trim());
        Edit("in/mav0/imu0/data.csv", text => text.Replace("[m s^-2]", "[g]"));

        var (code, output, _) = CommandLine.Run("check", _folder["in"], "--json");
        JsonNode finding = Assert.Single(JsonNode.Parse(output)!["findings"]!.AsArray())!;
        Assert.Equal((2, "accel-unit", "error"), (code, (string?)finding["code"], (string?)finding["severity"]));
        Assert.EndsWith("--set imu0.accelerometer_unit=m/s2", (string?)finding["message"], StringComparison.Ordinal);

        (code, _, string error) = CommandLine.Run("run", _folder["in"], "--out", _folder["out"]);
        Assert.Equal(2, code);
        Assert.Contains((string)finding["message"]!, error, StringComparison.Ordinal);
        Succeed("run", _folder["in"], "--out", _folder["out"], "--set", "imu0.accelerometer_unit=m/s2");
    }

    [Fact]
    public void Check_gives_json_for_input_that_it_cannot_read()
    {
        var (code, output, _) = CommandLine.Run("check", _folder["nothing"], "--json");
        Assert.Equal((2, "unreadable"), (code, (string?)JsonNode.Parse(output)!["findings"]![0]!["code"]));
    }

    [Fact]
    public void Files_saved_again_give_the_same_trajectory()
    {
        Succeed("simulate", "--out", _folder["in"], "--duration", "5", "--aid", "gnss");
        Succeed("run", _folder["in"], "--out", _folder["clean"]);

        Edit("in/mav0/imu0/data.csv", text =>
            "Flight 7\n\n" + text.Replace(',', ';').Replace('.', ',').Replace("\n", "\r\n"), Encoding.Unicode);
        Edit("in/mav0/gnss0/data.csv", text => text.ToUpperInvariant().Replace(',', '\t').Replace("\n", "\n\n"), Encoding.UTF8);
        Edit("in/mav0/cam0/sensor.yaml", text => "%YAML:1.0\n# Prüfstand\n" + text.Replace("\n", "\r\n"), Encoding.Latin1);
        using (var packed = new GZipStream(File.Create(_folder["in/mav0/cam0/tracks.csv.gz"]), CompressionLevel.Fastest))
        {
            packed.Write(Encoding.UTF8.GetBytes(File.ReadAllText(_folder["in/mav0/cam0/tracks.csv"]).Replace(',', ' ')));
        }

        File.Delete(_folder["in/mav0/cam0/tracks.csv"]);
        Succeed("run", _folder["in"], "--out", _folder["saved"]);
        Assert.Equal(File.ReadAllText(_folder["clean/trajectory.tum"]), File.ReadAllText(_folder["saved/trajectory.tum"]));
    }

    [Fact]
    public void Calibrate_and_convert_take_raw_counts()
    {
        var random = new Random(1);
        string Noisy(int count) => $"{count + random.Next(-20, 21)}";
        File.WriteAllLines(_folder["counts.csv"],
            ["ax,ay,az,gx,gy,gz", .. Enumerable.Range(0, 3000)
                .Select(_ => string.Join(',', new[] { 0, 0, 8192, 0, 0, 0 }.Select(Noisy)))]);
        string[] chip = [_folder["counts.csv"], "--rate", "100", "--accelerometer-range", "4", "--gyroscope-range", "250"];

        // Uniform noise of ±20 counts has a standard deviation of 11.8, which at 100 Hz and 8192 counts a g is 1.42e-3.
        Assert.Matches(@"accelerometer_noise_density  1\.[34]\de-3",
            Succeed(["calibrate", "noise", .. chip, "--out", _folder["noise"]]));
        Assert.Contains("imu0: 3000 readings", Succeed(
            ["convert", .. chip, "--out", _folder["out"], "--config", _folder["noise/imu.yaml"]]), StringComparison.Ordinal);
        Assert.Equal("No fault found.", Succeed("check", _folder["out"]).Trim());
        Assert.Contains("1 different still pose", CommandLine.Run(["calibrate", "imu", .. chip]).Error, StringComparison.Ordinal);
    }

    [RecordingTheory]
    [InlineData("kalibr-euroc_mav/kalibr_imu_chain.yaml", "kalibr-euroc_mav/kalibr_imucam_chain.yaml")]
    [InlineData("vins-mono/euroc_config.yaml")]
    public void A_flight_runs_from_other_tools_calibration_alone(params string[] files)
    {
        string source = Repository.Recording("euroc-mh05");
        foreach (string name in (string[])["imu0/data.csv", "cam0/data.csv"])
        {
            Directory.CreateDirectory(Path.GetDirectoryName(_folder[$"in/{name}"])!);
            File.Copy($"{source}/mav0/{name}", _folder[$"in/{name}"]);
        }

        Directory.CreateSymbolicLink(_folder["in/cam0/data"], $"{source}/mav0/cam0/data");
        Succeed(["run", _folder["in"], "--out", _folder["out"],
            .. files.SelectMany(file => new[] { "--config", Repository.Recording($"formats/calibration/{file}") })]);
        Assert.InRange(TrajectoryScore.Of(TrajectoryFile.Read($"{source}/groundtruth.tum").Poses,
            TrajectoryFile.Read(_folder["out/trajectory.tum"]).Poses)!.Ate, 0, 0.18);
    }

    [RecordingFact]
    public void A_ground_robots_bag_gives_a_fused_trajectory()
    {
        Succeed("run", Repository.Recording("formats/bags/husky-imu-wheel-gps.bag"), "--out", _folder.Path);
        TimedPose[] poses = [.. TrajectoryFile.Read(_folder["trajectory.tum"]).Poses.Where((_, i) => i % 10 == 0)];
        Assert.InRange(poses.Zip(poses.Skip(1), (a, b) => (b.Pose.Position - a.Pose.Position).Length).Sum(), 345, 380);
    }

    public void Dispose() => _folder.Dispose();

    private static string Succeed(params string[] arguments)
    {
        var (code, output, error) = CommandLine.Run(arguments);
        Assert.True(code == 0, output + error);
        return output;
    }

    private void Edit(string name, Func<string, string> edit, Encoding? encoding = null) =>
        File.WriteAllText(_folder[name], edit(File.ReadAllText(_folder[name])), encoding ?? Encoding.ASCII);
}
