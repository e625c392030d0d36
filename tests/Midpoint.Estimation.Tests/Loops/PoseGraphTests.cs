using System.Runtime.Intrinsics;
using Midpoint.Estimation.Loops;
using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Vision;

namespace Midpoint.Estimation.Tests.Loops;

public class PoseGraphTests
{
    [Fact]
    public void The_solution_is_a_minimum_and_much_nearer_the_truth()
    {
        var laps = new SyntheticLaps(600, 100);
        double before = laps.Error;
        laps.Solve();
        Assert.InRange(laps.Error, 0, before / 2);

        double Cost() => laps.Graph.Edges.Sum(
            edge => (edge with { Scatter = default }).ChiSquare(laps.Graph.Poses[edge.From], laps.Graph.Poses[edge.To]));
        double least = Cost();
        foreach (int node in (int[])[1, 250, 404, 599])
        {
            YawPose solved = laps.Graph.Poses[node];
            foreach (YawPose nudge in (YawPose[])[new(new(1e-4, 0, 0), 0), new(new(0, 1e-4, 1e-4), 0), new(default, 2e-5)])
            {
                laps.Graph.Poses[node] = solved * nudge;
                Assert.True(Cost() > least);
                laps.Graph.Poses[node] = solved * nudge.Inverse();
                Assert.True(Cost() > least);
            }

            laps.Graph.Poses[node] = solved;
        }
    }

    [Theory]
    [InlineData(30, 235, 0.0, false)]
    [InlineData(30, 235, 0.0, true)]
    [InlineData(10, 160, 3.0, false)]
    [InlineData(10, 160, 3.0, true)]
    public void One_wrong_edge_changes_the_error_by_under_a_tenth(int from, int to, double yaw, bool isNew)
    {
        var laps = new SyntheticLaps(300, 100);
        laps.Solve();
        double clean = laps.Error;
        laps.Graph.Add(new Edge(from, to, new YawPose(default, yaw), SyntheticLaps.Noise, SyntheticLaps.Noise) { IsNew = isNew });
        laps.Solve();
        Assert.InRange(laps.Error / clean, 0.9, 1.1);
    }

    [Fact]
    public void Measuring_an_edge_again_adds_none_and_a_contradiction_changes_nothing()
    {
        var laps = new SyntheticLaps(3, 100);
        Edge first = laps.Graph.Edges[0], again = laps.Measure(0, 1);
        laps.Graph.Add(again.Reversed());
        laps.Graph.Add(again with { Measured = new(new(5, 0, 0), 1), Scatter = SyntheticLaps.Noise });
        Assert.Equal(2, laps.Graph.Edges.Count);
        Assert.InRange(
            (laps.Graph.Edges[0].Measured.Position - (first.Measured.Position + again.Measured.Position) / 2).Length, 0, 1e-12);
        Assert.Equal(first.Drift.Position / 2, laps.Graph.Edges[0].Drift.Position, 1e-12);
    }

    [Fact]
    public void Drift_follows_the_shortest_way_and_ends_at_a_part_s_edge()
    {
        PoseGraph graph = new SyntheticLaps(101, 100).Graph;
        int apart = graph.AddNode(default, part: null);
        Drift[] drifts = graph.DriftsFrom(0, []).ToArray();
        Assert.Equal([5, 5.5, double.PositiveInfinity], new[] { drifts[10].Path, drifts[90].Path, drifts[apart].Path });
    }

    [Fact]
    public void An_edge_s_Jacobian_meets_finite_differences()
    {
        var edge = new Edge(0, 1, new(new(1, -2, 0.5), 0.4), SyntheticLaps.Noise);
        YawPose from = new(new(3, 1, 2), 2.5), to = new(new(2, 3, 2), 3);
        for (int column = 0; column < 4; column++)
        {
            var unit = Vector256.Create<double>([.. Enumerable.Range(0, 4).Select(i => i == column ? 1.0 : 0)]);
            Vector256<double> At(double step)
            {
                var (position, yaw) = edge.Residual(
                    new(from.Position + new Vector3D(unit[0], unit[1], unit[2]) * step, from.Yaw + unit[3] * step), to);
                return Vector256.Create(position.X, position.Y, position.Z, yaw);
            }

            Vector256<double> difference = (At(1e-6) - At(-1e-6)) / 2e-6 + GraphSolver.Lever(edge, from) * unit;
            Assert.InRange(Vector256.Dot(difference, difference), 0, 1e-14);
        }
    }

    [Fact]
    public void The_loop_factor_s_Jacobians_meet_finite_differences()
    {
        PointSighting[] sightings =
            [new(new(1, 2, 5), new Vector3D(0.1, 0.3, 1).Normalized()), new(new(-2, 0, 3), new Vector3D(-0.5, 0, 1).Normalized())];
        var factor = new LoopFactor(
            PoseManifold.CreateBlock(new(Rotation.Exp(new(0.2, -0.1, 1)), new(1, 2, 0))),
            PoseManifold.CreateBlock(new(Rotation.Exp(new(0.02, 0.01, 0.8)), new(1.5, 2, 0.3))),
            new ViewMatch(new(Rotation.Identity, new(0.3, 0, 0)), 0, sightings),
                new Pose(Rotation.Exp(new(0.1, 0.2, 0)), new(0.1, 0, 0.05)), noise: 0.002);
        Assert.InRange(JacobianCheck.WorstError(factor), 0, 1e-6);
    }
}
