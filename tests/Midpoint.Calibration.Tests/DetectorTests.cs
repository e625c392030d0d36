using Midpoint.Calibration.Detection;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Tests;

public sealed class DetectorTests
{
    [Theory]
    [InlineData(1, 0.06)]
    [InlineData(16, 0.2)]
    public void A_chessboard_is_located_sharp_or_blurred(int blur, double bound)
    {
        var studio = new Studio(Studio.Board, Studio.Pinhole) { Blur = blur };
        Pose pose = studio.Place(new(0, 0, 0.4), new(0.3, -0.4, 0.2));
        var corners = TargetDetector.Detect(studio.Render(pose, new(1)), Studio.Board).Corners;

        Assert.Equal(48, corners.Count);
        Assert.InRange(corners.Select(corner => corner.Value - studio.Project(pose, corner.Key)).RootMeanSquare(), 0, bound);
    }

    [Fact]
    public void A_chessboard_partly_out_of_view_gives_the_corners_that_are_in_it()
    {
        var studio = new Studio(Studio.Board, Studio.Pinhole);
        Pose pose = studio.Place(new(0.21, 0, 0.4), new(0.1, 0.2, 0.1));
        Sighting sighting = TargetDetector.Detect(studio.Render(pose, new(1)), Studio.Board);

        Point2[] all = [.. Enumerable.Range(0, 48).Select(i => studio.Project(pose, new Node(i % 8, i / 8)))];
        Assert.InRange(sighting.Corners.Count, all.Count(pixel => pixel.X < 390), 40);
        Assert.All(sighting.Corners.Values, found => Assert.InRange(all.Min(pixel => (pixel - found).Length), 0, 0.2));
        Assert.Null(sighting.Layout);
    }

    [Theory]
    [InlineData(0, 0.2, 48)]
    [InlineData(0, 3, 48)]
    [InlineData(0.2, 1.6, 24)]
    public void An_AprilGrids_corners_are_numbered_however_it_lies(double aside, double turn, int fewest)
    {
        var studio = new Studio(Studio.Grid, Studio.Pinhole);
        Pose pose = studio.Place(new(aside, 0, 0.38), new(0.3, -0.2, turn));
        var corners = TargetDetector.Detect(studio.Render(pose, new(1)), Studio.Grid).Corners;

        Assert.InRange(corners.Count, fewest, 48);
        Assert.InRange(corners.Select(corner => corner.Value - studio.Project(pose, corner.Key)).RootMeanSquare(), 0, 0.1);
    }

    [Theory]
    [InlineData(300, 200)]
    [InlineData(3, 2)]
    public void Noise_shows_no_target(int width, int height)
    {
        byte[] pixels = new byte[width * height];
        new Random(1).NextBytes(pixels);
        Assert.All([Studio.Board, Studio.Grid],
            target => Assert.Empty(TargetDetector.Detect(new GrayImage(width, height, pixels), target).Corners));
    }
}
