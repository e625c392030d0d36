using Midpoint.Geometry;

namespace Midpoint.Simulation.Scenes;

/// <summary>From where, and how, one image is taken.</summary>
/// <param name="SceneFromCamera">The camera's pose, given a row and the seconds from the middle of that row's exposure.</param>
/// <param name="OwnBodyView">The fixed pose from which the room stands in for the part of the vehicle that is in view.</param>
/// <param name="Brightness">Scales the grey levels, before the noise is added.</param>
internal sealed record Shot(Func<double, double, Pose> SceneFromCamera, Pose OwnBodyView, double Brightness, bool IsCovered);
