using Midpoint.Geometry;

namespace Midpoint.Estimation.Aiding;

/// <summary>An absolute reading in its sensor's Cartesian frame, and what the present window made of each part of it.</summary>
/// <param name="Sigma">The standard deviations of the position.</param>
internal sealed record Fix(Vector3D Position, Vector3D Sigma, Rotation? Attitude = null, Vector3D? Velocity = null)
{
    /// <summary>Whether it is the first, or the first after some that are missing.</summary>
    public bool EndsOutage { get; set; }

    public Verdict? OfPosition { get; set; }

    public Verdict? OfAttitude { get; set; }

    public Verdict? OfVelocity { get; set; }
}
