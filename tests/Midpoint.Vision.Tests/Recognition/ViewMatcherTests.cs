using Midpoint.Geometry;

namespace Midpoint.Vision.Tests;

public class ViewMatcherTests
{
    private const double PixelAngle = 1 / 400.0;

    private static readonly Rotation Level = Rotation.Exp(Vector3D.UnitX * -1.4);
    private static readonly Pose EarlierFromCamera = new(Rotation.Exp(new(0.05, 0.1, 0.2)) * Level, new(0.5, -0.3, 0.2));

    /// <summary>The present camera's attitude in a level frame of its own, which has drifted in yaw.</summary>
    private static readonly Rotation Attitude = Rotation.Exp(Vector3D.UnitZ * 2) * EarlierFromCamera.Rotation;

    private readonly Random _random = new(1);

    [Fact]
    public void Two_sightings_give_the_pose()
    {
        Span<Pose> solutions = stackalloc Pose[2];
        for (int trial = 0; trial < 100; trial++)
        {
            int count = UprightResection.Solve(Sight(Point()), Sight(Point()), Attitude, solutions);
            Assert.Contains(solutions[..count].ToArray(), pose =>
                (pose.Position - EarlierFromCamera.Position).Length
                    + (pose.Rotation.Inverse() * EarlierFromCamera.Rotation).Angle < 1e-6);
        }
    }

    [Fact]
    public void The_covariance_of_a_refined_position_meets_Monte_Carlo()
    {
        Vector3D[] points = [.. Enumerable.Range(0, 60).Select(_ => Point())];
        double sum = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            PointSighting[] sightings =
            [
                .. points.Select(point => new PointSighting(
                    point * (1 + PointSighting.DistanceSigma * _random.NextNormal()),
                    (Sight(point).Bearing + Noise() * PixelAngle).Normalized())),
            ];
            Pose pose = EarlierFromCamera * new Pose(Rotation.Exp(new(0.003, 0, 0)), new(0, 0.01, 0));
            Matrix3D covariance = UprightResection.Refine(sightings, PixelAngle, ref pose);
            Vector3D error = pose.Position - EarlierFromCamera.Position;
            sum += error.Dot(covariance.Inverse() * error);
        }

        // The robust weights make the stated covariance a little cautious.
        Assert.InRange(sum / 300, 2, 3.5);
    }

    [Fact]
    public void A_view_is_placed_although_half_of_its_features_are_elsewhere()
    {
        ViewMatch? match = Match(moved: 0.5);
        Assert.NotNull(match);
        Assert.InRange((match.EarlierFromCamera.Position - EarlierFromCamera.Position).Length, 0, 1e-3);
        Assert.InRange(match.Sightings.Length, 75, 78);
    }

    [Fact]
    public void The_same_features_in_other_places_are_no_match() => Assert.Null(Match(moved: 1));

    [Fact]
    public void A_picture_of_the_place_at_another_size_is_no_match() => Assert.Null(Match(scale: 0.5));

    [Fact]
    public void A_view_that_disagrees_about_gravity_is_no_match() => Assert.Null(Match(tilt: 0.1));

    private static PointSighting Sight(Vector3D point) => new(point, (EarlierFromCamera.Inverse() * point).Normalized());

    private ViewMatch? Match(double moved = 0, double scale = 1, double tilt = 0)
    {
        ulong Word() => (ulong)_random.NextInt64();
        Feature[] earlier =
            [.. Enumerable.Range(0, 150).Select(_ => Feature.At(new(Word(), Word(), Word(), Word()), Level.Inverse() * Point()))];
        Feature[] present =
        [
            .. earlier.Select((feature, i) => Feature.At(
                feature.Descriptor with { A = Word() },
                    EarlierFromCamera.Inverse() * (i < moved * 150 ? Point() : Level * feature.Position) * scale)),
        ];
        return new ViewMatcher(PixelAngle)
            .Match(new(earlier, 150, Level), new(present, 150, Rotation.Exp(Vector3D.UnitX * tilt) * Attitude));
    }

    private Vector3D Noise() => new(_random.NextNormal(), _random.NextNormal(), _random.NextNormal());

    private Vector3D Point() =>
        Level * (new Vector3D(_random.NextDouble() - 0.5, _random.NextDouble() - 0.5, 0.8) * (3 + 5 * _random.NextDouble()));
}
