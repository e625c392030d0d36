using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;

namespace Midpoint.Recordings.Tests.Evaluation;

public class TrajectoryScoreTests
{
    private static readonly Pose Elsewhere = new(Rotation.Exp(new(0, 0, 2)), new(5, -3, 1));

    [Fact]
    public void A_rigid_move_and_another_rate_cost_nothing()
    {
        TimedPose[] estimate = [.. Circle(rateHz: 19).Take(190).Select(at => at with { Pose = Elsewhere * at.Pose })];

        TrajectoryScore score = TrajectoryScore.Of(Circle(rateHz: 200), estimate)!;

        Assert.InRange(score.Ate, 0, 1e-5);
        Assert.InRange(score.AttitudeError!.Value, 0, 1e-5);
        Assert.InRange(score.Drift!.Value, 0, 1e-5);
        Assert.Equal(0.5, score.Coverage, 0.01);
    }

    [Fact]
    public void A_circle_that_is_too_large_has_the_errors_that_geometry_gives()
    {
        TrajectoryScore score = TrajectoryScore.Of(Circle(rateHz: 100), Circle(rateHz: 20, radius: 2.2))!;

        Assert.Equal(0.2, score.Ate, 1e-9);
        Assert.Equal(1.1, score.Scale!.Value, 1e-9);
        Assert.Equal(0.4 * Math.Sin(Math.PI / 20), score.RelativePositionError!.Value, 1e-9);
        Assert.Equal(4 * Math.PI, score.Distance, 0.05);
        Assert.InRange(score.Drift!.Value, 0.06, 0.1);
    }

    [Fact]
    public void Trajectories_on_different_clocks_have_no_score() =>
        Assert.Null(TrajectoryScore.Of(Circle(20), [.. Circle(20).Select(at => at with { TimeNs = at.TimeNs + 99_000_000_000 })]));

    [Fact]
    public void Errors_drawn_from_the_covariance_give_a_NEES_of_three()
    {
        var random = new Random(1);
        double Unit() => (random.NextDouble() - 0.5) * Math.Sqrt(12);
        var claimed = new PoseUncertainty(Matrix3D.Diagonal(1e-4, 1e-2, 1), Matrix3D.Diagonal(1e-6, 1e-4, 1e-3));
        TimedPose Disturb(TimedPose at, int index)
        {
            Pose pose = Elsewhere * at.Pose;
            Vector3D move = new(0.01 * Unit(), 0.1 * Unit(), Unit()), turn = new(0.001 * Unit(), 0.01 * Unit(), 0.0316 * Unit());
            return new(at.TimeNs,
                index == 0 ? pose : new(Rotation.Exp(turn) * pose.Rotation, pose.Position + move))
            { Uncertainty = claimed };
        }

        Consistency nees = Consistency.Of(Circle(100), [.. Circle(100).Select(Disturb)])!;

        Assert.Equal(3, nees.Position, 0.15);
        Assert.Equal(3, nees.Attitude, 0.15);
    }

    [Fact]
    public void A_run_in_an_absolute_frame_has_a_NEES_only_in_that_frame()
    {
        TimedPose[] estimate = [.. Circle(20).Select(at => at with { Uncertainty = new(Matrix3D.Identity, Matrix3D.Identity) })];

        Assert.Null(Consistency.Of(Circle(20), estimate));
        Assert.Equal(0, Consistency.Of(Circle(20), estimate, sameFrame: true)!.Position);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Quaternions_with_w_at_the_other_end_are_noticed(bool inTruth)
    {
        static TimedPose Misread(TimedPose at) => at.Pose.Rotation is var q
            ? at with { Pose = at.Pose with { Rotation = Rotation.FromQuaternion(q.Z, q.W, q.X, q.Y) } }
            : at;
        TrajectoryFile good = new("good", Circle(20), false, []), bad = new("bad", [.. Circle(20).Select(Misread)], false, []);

        var (truth, estimate, finding) = inTruth ? QuaternionOrder.Reconcile(bad, good) : QuaternionOrder.Reconcile(good, bad);

        Assert.StartsWith("bad seems to have its quaternions with w first", finding!.Message);
        Assert.InRange(TrajectoryScore.Of(truth.Poses, estimate.Poses)!.AttitudeError!.Value, 0, 1e-6);
        Assert.Null(QuaternionOrder.Reconcile(good, good).Finding);
    }

    private static TimedPose[] Circle(int rateHz, double radius = 2) => [.. Enumerable.Range(0, 20 * rateHz + 1).Select(index =>
    {
        var heading = Rotation.Exp(Vector3D.UnitZ * (Math.Tau * index / (20 * rateHz)));
        return new TimedPose(index * Nanoseconds.PerSecond / rateHz,
            new(heading * Rotation.Exp(new(0.3, 0.2, 0)), heading * Vector3D.UnitX * radius));
    })];
}
