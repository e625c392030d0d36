using System.Globalization;

namespace Midpoint.Cli.Tests;

public sealed class SweepTests : IDisposable
{
    private static readonly string[] Mocap = ["--camera", "none", "--aid", "pose"];

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Start_times_and_seeds_make_rows_and_references_make_ratios()
    {
        CommandLine.Run(["simulate", "--out", _scratch["room"], "--duration", "7", .. Mocap]);

        var (code, output, _) = CommandLine.Run([
            "sweep", _scratch["room"], "--every", "2", "--duration", "3", "--seeds", "2", "--each", "--reference", "room=0.1",
                .. Mocap]);

        string[][] rows = [.. output.Split('\n')
            .Select(line => line.Split("  ", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))];
        double Cell(int row, Index column) => double.Parse(rows[row][column], CultureInfo.InvariantCulture);
        Assert.Equal(0, code);
        Assert.Equal(
            ["room", "from 0 s", "from 2 s", "from 4 s", "simulated", "seed 1", "seed 2"], rows[1..8].Select(row => row[0]));
        Assert.InRange(Cell(1, 3), 0.001, 0.03);
        Assert.Equal(Cell(1, 3) / 0.1, Cell(1, ^1), 0.006);
        Assert.StartsWith("geometric mean", rows[8][0]);
    }

    [Fact]
    public void A_run_without_an_estimate_fails_the_sweep() =>
        Assert.Equal(1, CommandLine.Run(["sweep", "--seeds", "1", "--duration", "0.2", .. Mocap]).ExitCode);

    [Theory]
    [InlineData("", "nothing to run")]
    [InlineData("--seeds 1 --reference other=1", "simulated=0.1")]
    [InlineData("--seeds 1 --set estimator.nonsense=1", "nonsense")]
    public void Bad_options_are_refused(string options, string expected)
    {
        var (code, _, error) = CommandLine.Run(["sweep", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal(2, code);
        Assert.Contains(expected, error);
    }
}
