using Midpoint.Geometry;

namespace Midpoint.Estimation.Aiding;

/// <summary>Where a reading puts its sensor in that sensor's fixed frame, which is Cartesian with z up.</summary>
/// <param name="Sigma">The standard deviations of the position.</param>
/// <param name="Attitude">Needed if the sensor observes <see cref="Observables.Yaw"/>.</param>
public readonly record struct Fix(Vector3D Position, Vector3D Sigma, Rotation? Attitude = null);
