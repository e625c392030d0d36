using System.Text.Json.Nodes;

namespace Midpoint.Cli.Tests;

public sealed class SimulateAndEvalTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_seed_gives_the_same_files_and_another_seed_gives_others()
    {
        string[] Files(string name, string seed)
        {
            Assert.Equal(0, CommandLine.Run(
                "simulate", "--out", _scratch[name], "--seed", seed, "--duration", "1", "--motion", "car", "--stereo",
                "--aid", "gnss", "--aid", "wheel", "--fault", "wheel-slip").ExitCode);
            return [.. Directory.GetFiles(_scratch[name], "*.csv", SearchOption.AllDirectories).Order().Select(File.ReadAllText)];
        }

        string[] first = Files("a", "7");

        Assert.Equal(5, first.Length);
        Assert.Equal(first, Files("b", "7"));
        Assert.Empty(first.Intersect(Files("c", "8")));
    }

    [Fact]
    public void A_recording_is_never_overwritten()
    {
        CommandLine.Run("simulate", "--out", _scratch.Path, "--duration", "1");
        string truth = File.ReadAllText(_scratch["groundtruth.tum"]);

        var (code, _, error) = CommandLine.Run("simulate", "--out", _scratch.Path, "--duration", "2");

        Assert.Equal(2, code);
        Assert.Contains("holds a recording already", error);
        Assert.Equal(truth, File.ReadAllText(_scratch["groundtruth.tum"]));
    }

    [Theory]
    [InlineData("--duration -1", "--duration must be")]
    [InlineData("--rest 5", "such as 0:5")]
    [InlineData("--aid wheel", "--motion car")]
    [InlineData("--fault outlier", "add gnss")]
    [InlineData("--camera none --fault covered-lens", "no camera")]
    public void A_scenario_that_makes_no_sense_is_refused(string options, string expected)
    {
        var (code, _, error) = CommandLine.Run(["simulate", "--out", _scratch.Path, .. options.Split(' ')]);

        Assert.Equal(2, code);
        Assert.Contains(expected, error);
    }

    [Fact]
    public void Estimates_are_scored_side_by_side()
    {
        CommandLine.Run("simulate", "--out", _scratch.Path, "--camera", "none", "--aid", "odometry", "--aid", "pose");
        string[] arguments = ["eval", _scratch.Path, _scratch["mav0/odometry0/data.csv"], _scratch["mav0/pose0/data.csv"]];

        JsonNode scores = JsonNode.Parse(CommandLine.Run([.. arguments, "--json"]).Output)!["estimates"]!;

        Assert.InRange((double)scores[0]!["ate_m"]!, 0.03, 0.3);
        Assert.Equal(0.005 * Math.Sqrt(3), (double)scores[1]!["ate_m"]!, 0.001);
        Assert.Matches(@"ATE \(m\) +0\.\d{4} +0\.00\d\d", CommandLine.Run(arguments).Output);
    }

    [Fact]
    public void Clocks_that_do_not_overlap_are_named()
    {
        File.WriteAllText(_scratch["a.tum"], "1.0 0 0 0\n1.1 1 0 0\n1.2 2 0 0\n");
        File.WriteAllText(_scratch["b.tum"], "9.0 0 0 0\n9.1 1 0 0\n9.2 2 0 0\n");

        var (code, _, error) = CommandLine.Run("eval", _scratch["a.tum"], _scratch["b.tum"]);

        Assert.Equal(2, code);
        Assert.Contains("(9.000 to 9.200 s) can be matched with the truth's (1.000 to 1.200 s)", error);
    }

    [RecordingFact]
    public void The_lidar_odometry_of_KITTI_has_its_known_error()
    {
        string recording = Repository.Recording("kitti00-lidar");

        string output = CommandLine.Run("eval", recording, Path.Combine(recording, "mav0/odometry0/data.csv"), "--json").Output;

        Assert.InRange((double)JsonNode.Parse(output)!["estimates"]![0]!["ate_m"]!, 1.0, 1.6);
    }
}
