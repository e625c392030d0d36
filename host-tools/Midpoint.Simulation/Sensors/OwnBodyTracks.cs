using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Simulation.Sensors;

/// <summary>The tracks on the part of the vehicle that is in view. They move with the cameras, and so never in the image.</summary>
internal sealed class OwnBodyTracks
{
    /// <summary>Above the id of any track of the scene.</summary>
    private const long FirstId = 1_000_000_000;

    /// <summary>From the first camera, in metres.</summary>
    private const double Distance = 1;

    /// <summary>The share of the body's width and height, at each edge, that has no tracks.</summary>
    private const double Margin = 0.1;

    private readonly TrackPoint[][] _exact;
    private readonly double _sigma;
    private readonly NoiseSource _noise;

    public OwnBodyTracks(SimulatedCameras cameras, NoiseSource noise)
    {
        CameraOptions options = cameras.Options;
        (_sigma, _noise) = (options.TrackNoise, noise);
        var (width, height) = (options.Intrinsics.Width, options.Intrinsics.Height);
        List<Vector3D> inBody = [];
        for (int tries = options.SceneRows < height ? options.OwnBodyTrackCount : 0; tries > 0; tries--)
        {
            double u = width * noise.Uniform(Margin, 1 - Margin);
            double v = double.Lerp(options.SceneRows, height, noise.Uniform(Margin, 1 - Margin));
            if (cameras.Lens.TryUnproject(u, v, out Vector3D bearing))
            {
                inBody.Add(options.BodyFromCamera * (bearing * Distance));
            }
        }

        _exact = [.. cameras.Actual.Select(camera => SeenBy(camera.BodyFromCamera.Inverse()).ToArray())];

        IEnumerable<TrackPoint> SeenBy(Pose cameraFromBody)
        {
            foreach (var (index, point) in inBody.Index())
            {
                bool isProjected = cameras.Lens.TryProject(cameraFromBody * point, out double u, out double v);
                if (isProjected && u >= 0 && u <= width - 1 && v <= height - 1)
                {
                    yield return new(FirstId + index, u, v);
                }
            }
        }
    }

    /// <summary>One camera's points in the next frame, in order of id.</summary>
    public IEnumerable<TrackPoint> Observe(int camera) =>
        _exact[camera].Select(point => point with { U = point.U + _noise.Gaussian(_sigma), V = point.V + _noise.Gaussian(_sigma) });
}
