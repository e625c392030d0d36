using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Midpoint.Cli.Tests;

public sealed partial class ExampleTests
{
    [Fact]
    public async Task The_robots_own_factor_halves_its_height_error()
    {
        using var example = new ChildProcess("RobotProgram", []);
        var (code, output, error) = await example.Finish();

        Assert.True(code == 0, error);
        double[] errors = Numbers(output);
        Assert.InRange(errors[1], 0, errors[0] / 2);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_users_own_ranges_hold_the_rig_and_are_gated(bool hasCamera)
    {
        using var example = new ChildProcess("UwbRanges", hasCamera ? ["--camera"] : []);
        var (code, output, error) = await example.Finish();

        Assert.True(code == 0, error);
        Assert.InRange(Numbers(output)[0], 0, 0.05);
        Assert.Matches(@"rejected: (1\d\d), of \1 ", output);
        Assert.Matches(hasCamera ? @"Tracking \d{4}, Coasting 0, Lost 0" : @"Tracking 5\d\d, Coasting 3\d, Lost 0", output);
    }

    [Fact]
    public async Task Each_strategy_fits_the_curve_and_is_plotted()
    {
        using var scratch = new ScratchFolder();
        using var example = new ChildProcess("CurveFit", [scratch["damping.svg"]]);
        var (code, output, error) = await example.Finish();

        Assert.True(code == 0, error);
        Assert.All(
            output.Split('\n')[..3], line => Assert.Equal([1.0, 2.0, 1.0], Numbers(line)[..3], (a, b) => Math.Abs(a - b) < 0.05));
        Assert.Equal(3, XElement.Load(scratch["damping.svg"]).Elements().Count(element => element.Name.LocalName == "polyline"));
    }

    private static double[] Numbers(string text) =>
        [.. Number().Matches(text).Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture))];

    [GeneratedRegex(@"\d+\.\d+")]
    private static partial Regex Number();
}
