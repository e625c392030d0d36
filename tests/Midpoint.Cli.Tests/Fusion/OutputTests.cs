using System.Text.Json;
using Midpoint.Cli.Output;
using Midpoint.Sensors;

namespace Midpoint.Cli.Tests;

public sealed class OutputTests
{
    [Fact]
    public void A_track_is_valid_and_at_most_half_a_second_behind_at_every_moment()
    {
        using var scratch = new ScratchFolder();
        using var track = new TrackFile(scratch["track.geojson"]);
        for (int i = 0; i < 50; i++)
        {
            track.Write(1_000_000_000 + i * 100_000_000L, new GeodeticPoint(47, 8 + i, 400));
            if (i > 0)
            {
                using var file = new FileStream(scratch["track.geojson"], FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
                using var json = JsonDocument.Parse(file);
                Assert.InRange(json.RootElement.GetProperty("geometry").GetProperty("coordinates").GetArrayLength(), i - 4, i + 1);
            }
        }
    }

    [Fact]
    public void The_histogram_finds_mean_and_percentile()
    {
        var histogram = new DurationHistogram();
        for (int i = 0; i <= 1000; i++)
        {
            histogram.Add(TimeSpan.FromMicroseconds(10 * i));
        }

        Assert.Equal(5, histogram.MeanMs, 1e-9);
        Assert.InRange(histogram.PercentileMs(99), 9.9, 10);
    }

    [Fact]
    public void A_flood_of_one_finding_is_counted_and_not_kept()
    {
        int printed = 0;
        var log = new FindingLog(_ => printed++);
        for (int i = 0; i < 1000; i++)
        {
            log.Add(new("imu-gap", Severity.Warning, $"Gap {i}."));
        }

        Assert.Equal((10, 11), (printed, log.ToArray().Length));
        Assert.StartsWith("990 more", log.ToArray()[^1].Message);
    }
}
