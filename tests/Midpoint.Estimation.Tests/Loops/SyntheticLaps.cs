using Midpoint.Estimation.Loops.Graph;
using Midpoint.Geometry;

namespace Midpoint.Estimation.Tests.Loops;

/// <summary>
/// A pose graph of laps of a circle, half a metre a step, with drifting odometry and a loop at every fourth node.
/// </summary>
internal sealed class SyntheticLaps
{
    private readonly Random _random = new(1);
    private readonly YawPose[] _truth;

    public SyntheticLaps(int nodes, int nodesPerLap)
    {
        double radius = 0.5 * nodesPerLap / Math.Tau;
        _truth =
        [
            .. Enumerable.Range(0, nodes).Select(node => Math.Tau * node / nodesPerLap).Select(angle =>
                new YawPose(new(radius * Math.Cos(angle), radius * Math.Sin(angle), Math.Sin(2.3 * angle)), YawPose.Wrap(angle))),
        ];
        Graph.AddNode(_truth[0], part: null);
        for (int node = 1; node < nodes; node++)
        {
            Edge step = Measure(node - 1, node);
            Graph.AddNode(Graph.Poses[^1] * step.Measured, part: 0);
            Graph.Add(step);
            if (node >= nodesPerLap && node % 4 == 0)
            {
                int earlier = node % nodesPerLap + nodesPerLap * _random.Next(node / nodesPerLap);
                Graph.Add(Measure(earlier, node) with { Scatter = Noise, IsNew = true });
            }
        }
    }

    public static Drift Noise => new(0.01 * 0.01, 0.002 * 0.002, 0.5);

    public PoseGraph Graph { get; } = new();

    /// <summary>The RMS distance from the truth.</summary>
    public double Error =>
        Math.Sqrt(Graph.Poses.Zip(_truth).Average(pair => (pair.First.Position - pair.Second.Position).SquaredLength));

    public Edge Measure(int from, int to)
    {
        double Draw(double variance) => (_random.NextDouble() - 0.5) * Math.Sqrt(12 * variance);
        var error = new YawPose(new Vector3D(Draw(Noise.Position), Draw(Noise.Position), Draw(Noise.Position)), Draw(Noise.Yaw));
        return new Edge(from, to, _truth[from].Inverse() * _truth[to] * error, Noise);
    }

    public void Solve()
    {
        YawPose[] solved = Graph.PrepareSolve([])();
        Graph.Poses.Clear();
        Graph.Poses.AddRange(solved);
    }
}
