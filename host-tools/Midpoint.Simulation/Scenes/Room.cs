using Midpoint.Geometry;
using Midpoint.Simulation.Motions;

namespace Midpoint.Simulation.Scenes;

/// <summary>The inside of a box whose edges run along the scene's axes.</summary>
/// <param name="TexelSize">The side of one texel of its surfaces, in metres.</param>
/// <param name="FarthestPoint">The greatest distance at which a simulated track is born.</param>
/// <param name="BlankWall">Whether the wall at the greatest x has no texture.</param>
internal sealed record Room(Vector3D Low, Vector3D High, double TexelSize, double FarthestPoint, bool BlankWall)
{
    public Vector3D Size => High - Low;

    /// <summary>A room that holds a motion which goes on for <paramref name="travel"/> seconds.</summary>
    public static Room Around(MotionKind motion, double travel, bool blankWall) => motion switch
    {
        MotionKind.Corridor => new(new(-3, -2.2, 0), new(Paths.CorridorSpeed * travel + 6, 2.2, 3.5), 0.01, 12, blankWall),
        MotionKind.Car => new(new(-40, -45, -1.5), new(Paths.CarSpeed * travel + 80, 45, 25), 0.08, 50, blankWall),
        _ => new(new(-5, -4, 0), new(5, 4, 4), 0.008, 15, blankWall),
    };

    /// <summary>How far a ray from inside goes before it meets a surface.</summary>
    public double Distance(Vector3D origin, Vector3D direction) =>
        Math.Min(Along(0, origin, direction), Math.Min(Along(1, origin, direction), Along(2, origin, direction)));

    /// <summary>The same, but null where that surface is blank.</summary>
    public double? DistanceToTexture(Vector3D origin, Vector3D direction)
    {
        double distance = Distance(origin, direction);
        return BlankWall && direction.X > 0 && distance == Along(0, origin, direction) ? null : distance;
    }

    private double Along(int axis, Vector3D origin, Vector3D direction) =>
        Math.Abs((direction[axis] > 0 ? High[axis] : Low[axis]) - origin[axis]) / Math.Abs(direction[axis]);
}
