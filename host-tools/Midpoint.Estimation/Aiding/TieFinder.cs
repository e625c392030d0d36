using Midpoint.Geometry;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// Collects an absolute sensor's readings beside the window's estimates, until they show the heading between the two.
/// The fit is the plane's case of Horn, "Closed-form solution of absolute orientation using unit quaternions", 1987.
/// </summary>
internal sealed class TieFinder
{
    /// <summary>A tie is made once its yaw is known this well, in radians.</summary>
    public const double YawSigma = 0.05;

    private const double OutlierChiSquare = 25;
    private const int LeastPairs = 4, MostPairs = 200;

    private readonly List<(Vector3D World, Vector3D Fixed, double Sigma)> _pairs = [];

    public void Clear() => _pairs.Clear();

    /// <summary>The tie, if with this reading there is enough to make one.</summary>
    public FrameTie? Add(in Pose worldFromSensor, in Fix fix)
    {
        if (fix.Attitude is { } attitude)
        {
            return new FrameTie(worldFromSensor.Position, fix.Position, (attitude * worldFromSensor.Rotation.Inverse()).Yaw);
        }

        if (_pairs.Count == MostPairs)
        {
            // Thinning keeps the long baseline that a slow vehicle needs.
            int index = 0;
            _pairs.RemoveAll(_ => index++ % 2 == 1);
        }

        _pairs.Add((worldFromSensor.Position, fix.Position, Math.Max(fix.Sigma.X, fix.Sigma.Y)));
        if (_pairs.Count < LeastPairs)
        {
            return null;
        }

        Vector3D worldCentre = _pairs.Aggregate(Vector3D.Zero, static (sum, pair) => sum + pair.World) / _pairs.Count;
        Vector3D fixedCentre = _pairs.Aggregate(Vector3D.Zero, static (sum, pair) => sum + pair.Fixed) / _pairs.Count;
        double along = 0, across = 0, spread = 0;
        foreach (var (world, measured, _) in _pairs)
        {
            Vector3D from = (world - worldCentre) with { Z = 0 }, to = measured - fixedCentre;
            (along, across, spread) = (along + from.Dot(to), across + from.Cross(to).Z, spread + from.SquaredLength);
        }

        var tie = new FrameTie(worldCentre, fixedCentre, Math.Atan2(across, along));
        Pose fixedFromWorld = tie.FixedFromWorld;
        double[] misses = [.. _pairs.Select(pair => ((fixedFromWorld * pair.World - pair.Fixed) with { Z = 0 }).SquaredLength)];
        double variance = Math.Max(misses.Average() / 2, _pairs.Average(static pair => pair.Sigma * pair.Sigma));
        if (spread * YawSigma * YawSigma > variance)
        {
            return tie;
        }

        // An outlier holds most of the misfit; noise shares it out.
        double worst = misses.Max(), sigma = _pairs[^1].Sigma;
        if (worst > misses.Sum() / 2 && worst > OutlierChiSquare * sigma * sigma)
        {
            _pairs.RemoveAt(Array.IndexOf(misses, worst));
        }

        return null;
    }
}
