using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;

namespace Midpoint.Fusion.Pages;

/// <summary>The plots of the estimated state, of its uncertainty and of its error.</summary>
internal static class StatePlots
{
    public static Plot[] Of(TrajectoryScore? score) => score is null ? [] :
    [
        new("Error against truth, after rigid alignment (m)", score.Pairs.Select(pair => pair.TimeNs),
            [("position", score.Pairs.Select(score.PositionError))]),
    ];

    public static Plot[] Of(Estimate[] states)
    {
        Plot Vectors(string title, Func<Estimate, Vector3D> select) =>
            Plot.OfVectors(title, states.Select(state => state.TimeNs), states.Select(select));

        return
        [
            Vectors("Position (m)", state => state.WorldFromBody.Position),
            Vectors("Velocity (m/s)", state => state.Velocity),
            Vectors("Position σ (m)", state => Sigmas(state.Covariance.Position)),
            Vectors("Attitude σ about the world's axes (°)", state => Sigmas(state.Covariance.Attitude) * (180 / Math.PI)),
            Vectors("Accelerometer bias (m/s²)", state => state.Bias.Accelerometer),
            Vectors("Gyroscope bias (rad/s)", state => state.Bias.Gyroscope),
        ];
    }

    private static Vector3D Sigmas(Matrix3D covariance) =>
        new(Math.Sqrt(covariance[0, 0]), Math.Sqrt(covariance[1, 1]), Math.Sqrt(covariance[2, 2]));
}
