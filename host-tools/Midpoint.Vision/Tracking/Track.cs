using System.Numerics;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>One point that the first camera follows. Instances are reused.</summary>
internal sealed class Track(int otherCameras)
{
    public long Id { get; set; }

    public AnchorPatch Anchor { get; } = new();

    /// <summary>From the anchor's offsets to the latest image. Its translation is the point's position.</summary>
    public Matrix3x2 Warp { get; set; }

    public Vector2 Position => Warp.Translation;

    public Vector3D Bearing { get; set; }

    /// <summary>How fast the bearing last moved beyond what the camera's turn explains, per second.</summary>
    public Vector3D Parallax { get; set; }

    /// <summary>Where the flow has put the point in the new image; null before that, and for a track that ends.</summary>
    public (Vector2 Position, Vector3D Bearing)? Found { get; set; }

    /// <summary>The bearing in the frame that the epipolar check compares with; null for a younger track.</summary>
    public Vector3D? Checkpoint { get; set; }

    /// <summary>The latest match in each further camera.</summary>
    public StereoMatch?[] Matches { get; } = new StereoMatch?[otherCameras];

    /// <summary>In frames.</summary>
    public int Age { get; set; }
}
