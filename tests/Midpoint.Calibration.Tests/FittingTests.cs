using Midpoint.Calibration.Fitting;
using Midpoint.Calibration.Inputs;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Results;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Vision;
using Xunit.Abstractions;

namespace Midpoint.Calibration.Tests;

public sealed class FittingTests(ITestOutputHelper output)
{
    private static readonly CameraIntrinsics[] Lenses = [Studio.Pinhole, Studio.Fisheye, Studio.Omni];

    [Theory]
    [InlineData(LensModel.Pinhole)]
    [InlineData(LensModel.Equidistant)]
    [InlineData(LensModel.Unified)]
    public void The_Jacobians_meet_finite_differences(LensModel model)
    {
        CameraIntrinsics lens = Lenses[(int)model];
        Corner[] corners = [new(new(0.02, 0.13), new(100, 90)), new(new(0.2, 0.01), new(300, 200))];
        var factor = new ViewFactor(corners, lens, new BentSheet(Studio.Board.Centre),
            PoseManifold.CreateBlock(new(Rotation.Exp(new(2.8, 0.3, -0.2)), new(-0.2, 0.15, 0.4))),
            new ParameterBlock(lens.Values()),
            PoseManifold.CreateBlock(new(Rotation.Exp(new(0.1, -0.2, 0.05)), new(0.06, 0.01, -0.02))),
            new ParameterBlock(0.002, -0.001, 0.003));

        Assert.InRange(JacobianCheck.WorstError(factor), 0, 1e-6);
    }

    [Theory]
    [InlineData(LensModel.Pinhole)]
    [InlineData(LensModel.Equidistant)]
    [InlineData(LensModel.Unified)]
    public void The_model_is_proposed_and_found_with_no_guess(LensModel model)
    {
        var (studio, random) = (new Studio(Studio.Board, Lenses[(int)model]), new Random(2));
        Outcome outcome = Solve(new(), studio.Album(studio.Poses(14, random), random));

        CameraIntrinsics found = outcome.Cameras[0].Intrinsics;
        Assert.Equal((model, 14, false), (found.Model, outcome.Cameras[0].ViewsUsed, outcome.Fit.IsBent));
        Assert.InRange(CameraModel.Create(found).PixelAngle / CameraModel.Create(Lenses[(int)model]).PixelAngle, 0.995, 1.005);
        Assert.InRange(outcome.LeftOutRms, outcome.Rms, 0.12);
    }

    [Fact]
    public void A_pair_is_calibrated_from_an_AprilGrid()
    {
        var (studio, random) = (new Studio(Studio.Grid, Studio.Pinhole), new Random(9));
        var leftFromRight = new Pose(Rotation.Exp(new(0, -0.05, 0)), new(0.05, 0, 0));
        Pose[] poses = studio.Poses(8, random);
        Album[] albums = [studio.Album(poses, random), studio.Album(poses.Select(pose => leftFromRight.Inverse() * pose), random)];
        Outcome outcome = Calibrator.Solve(albums, Studio.Grid, new(), []);

        Assert.Equal(8, outcome.PairsUsed);
        Assert.InRange(outcome.Cameras[1].Intrinsics.FocalU, 338.5, 341.5);
        Assert.InRange((outcome.Cameras[1].FirstFromCamera.Position - leftFromRight.Position).Length, 0, 1e-3);
    }

    [Fact]
    public void Pairs_of_different_moments_are_refused()
    {
        var (studio, random) = (new Studio(Studio.Board, Studio.Pinhole), new Random(10));
        Album[] albums = [studio.Album(studio.Poses(5, random), random), studio.Album(studio.Poses(5, random), random)];

        Assert.Equal("pairs-mismatched", Assert.Throws<InputException>(() => Solve(new(), albums)).Code);
    }

    [Fact]
    public void Bent_paper_is_allowed_for()
    {
        var (studio, random) = (new Studio(Studio.Board, Studio.Pinhole) { Bend = new(0.003, 0, -0.001) }, new Random(3));
        Album album = studio.Album(studio.Poses(12, random), random);
        Outcome decided = Solve(new(), album), flat = Solve(new() { IsBent = false }, album);

        Assert.InRange((decided.Fit.Bend - studio.Bend).Length, 0, 2e-4);
        Assert.InRange(decided.Cameras[0].Intrinsics.FocalU, 339, 341);
        Assert.True(flat.Rms > 3 * decided.Rms);
    }

    [Fact]
    public void A_stray_corner_and_another_cameras_view_are_dropped()
    {
        var (studio, other, random) =
            (new Studio(Studio.Board, Studio.Pinhole), new Studio(Studio.Board, Studio.Fisheye), new Random(4));
        Album album = studio.Album(studio.Poses(12, random), random);
        album.Photographs[0].Sighting.Corners[new(2, 2)] += new Point2(2, -1);
        album.Photographs[1] = other.Album(other.Poses(1, random), random).Photographs[0];
        Outcome outcome = Solve(new(), album);

        ViewResult[] views = outcome.Cameras[0].Views;
        Assert.Equal((views[0].Found - 1, "outlier"), (views[0].Kept.Length, views[1].Status));
        Assert.Contains(outcome.Findings, finding => finding.Code == "view-outlier");
        Assert.InRange(outcome.Cameras[0].Intrinsics.FocalU, 339, 341);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void Parallel_views_are_refused(double tilt)
    {
        var (studio, random) = (new Studio(Studio.Board, Studio.Pinhole), new Random(5));
        Album album = studio.Album(Enumerable.Range(0, 6)
            .Select(i => studio.Place(new(0.05 * (i % 3 - 1), 0.06 * (i % 2) - 0.03, 0.42 + 0.02 * i), new(tilt, 0, 0))), random);

        InputException error = Assert.Throws<InputException>(() => Solve(new(), album));
        Assert.Equal("views-parallel", error.Code);
        Assert.Contains("parallel", error.Message);
    }

    [Fact]
    public void Views_of_the_middle_alone_get_a_warning()
    {
        var (studio, random) = (new Studio(Studio.Board, Studio.Pinhole), new Random(6));
        Album album = studio.Album(
            Enumerable.Range(0, 5).Select(i => studio.Place(new(0, 0, 0.5), new(0.5 * Math.Cos(i), 0.5 * Math.Sin(i), 0))), random);

        Assert.Superset(new HashSet<string> { "coverage-poor", "views-few" },
            Solve(new(), album).Findings.Select(finding => finding.Code).ToHashSet());
    }

    /// <summary>Of a Gaussian's draws 68 % lie within one standard deviation, and 95 % within two.</summary>
    [Fact]
    public void The_stated_uncertainties_cover_the_truth()
    {
        const int Calibrations = 24;
        var (studio, random) = (new Studio(Studio.Board, Studio.Pinhole) { Noise = 8 }, new Random(7));
        double[] scores = [.. Enumerable.Range(0, Calibrations)
            .Select(_ => Solve(new() { Model = LensModel.Pinhole }, studio.Album(studio.Poses(10, random), random)))
            .SelectMany(outcome => outcome.Cameras[0].Parameters.Zip(
                Studio.Pinhole.Values(), (found, truth) => Math.Abs(found.Value - truth) / found.Sigma))];

        double Within(int sigmas) => scores.Count(score => score < sigmas) / (double)scores.Length;
        output.WriteLine($"Within 1, 2 and 3 standard deviations: {Within(1):P0}, {Within(2):P0}, {Within(3):P0}");
        Assert.InRange(Within(1), 0.6, 0.85);
        Assert.InRange(Within(2), 0.9, 1);
    }

    /// <summary>The corners are exact but for Gaussian noise, which saves rendering.</summary>
    [Fact]
    public void A_pairs_stated_uncertainties_cover_the_truth()
    {
        const int Calibrations = 20;
        var (studio, random) = (new Studio(Studio.Board, Studio.Fisheye), new Random(8));
        var leftFromRight = new Pose(Rotation.Exp(new(0.01, -0.03, 0.02)), new(0.03, 0.002, -0.001));
        Album Seen(IEnumerable<Pose> poses) => new("cam", 400, 300, [.. poses.Select((pose, i) => new Photograph("", $"{i}", new(
            Enumerable.Range(0, 48).Select(n => new Targets.Node(n % 8, n / 8)).ToDictionary(node => node,
                node => studio.Project(pose, node) + new Point2(random.NextNormal(), random.NextNormal()) * 0.2))))]);

        double[] scores = [.. Enumerable.Range(0, Calibrations).SelectMany(_ =>
        {
            Pose[] poses = studio.Poses(10, random);
            Album[] albums = [Seen(poses), Seen(poses.Select(pose => leftFromRight.Inverse() * pose))];
            CameraResult right = Solve(new() { Model = LensModel.Equidistant }, albums).Cameras[1];
            Vector3D shift = right.FirstFromCamera.Position - leftFromRight.Position;
            Vector3D turn = (leftFromRight.Rotation.Inverse() * right.FirstFromCamera.Rotation).Log();
            return right.PoseSigmas.Select((sigma, i) => (i < 3 ? shift[i] : turn[i - 3]) / sigma);
        })];

        Assert.InRange(Math.Sqrt(scores.Average(score => score * score)), 0.7, 1.2);
    }

    private static Outcome Solve(TargetCalibrationOptions options, params Album[] albums) =>
        Calibrator.Solve(albums, Studio.Board, options, []);
}
