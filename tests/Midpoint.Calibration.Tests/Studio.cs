using Midpoint.Calibration.Detection;
using Midpoint.Calibration.Fitting;
using Midpoint.Calibration.Inputs;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;
using StbImageWriteSharp;

namespace Midpoint.Calibration.Tests;

/// <summary>Photographs a target, as it would be printed, through a known lens: with blur, uneven light and noise.</summary>
internal sealed class Studio
{
    public static readonly CameraIntrinsics Pinhole = new(LensModel.Pinhole, 400, 300, 340, 342, 204, 146)
    {
        Distortion = [-0.2, 0.06, 0.001, -0.002, 0],
    };

    public static readonly CameraIntrinsics Fisheye = new(LensModel.Equidistant, 400, 300, 150, 151, 197, 153)
    {
        Distortion = [-0.02, 0.004, 0, 0],
    };

    public static readonly CameraIntrinsics Omni = new(LensModel.Unified, 400, 300, 330, 332, 197, 153)
    {
        Distortion = [-0.1, 0.02, 0.02, -0.015],
        Xi = 1.2,
    };

    public static readonly CalibrationTarget Board = CalibrationTarget.Parse("chessboard:8x6:30mm");
    public static readonly CalibrationTarget Grid = CalibrationTarget.Parse("aprilgrid:4x3:50mm:0.3");

    private const int Subsamples = 6, CellsPerRow = 1000;
    private const double Dark = 30, Light = 200;

    private readonly CalibrationTarget _target;
    private readonly CameraModel _camera;
    private readonly Vector3D[] _rays;
    private readonly double _cell;
    private readonly HashSet<int> _dark = [];

    public Studio(CalibrationTarget target, CameraIntrinsics lens)
    {
        (_target, _camera) = (target, CameraModel.Create(lens));
        _rays = [.. from v in Enumerable.Range(0, lens.Height + 1)
                    from u in Enumerable.Range(0, lens.Width + 1)
                    select _camera.TryUnproject(u - 0.5, v - 0.5, out Vector3D ray) ? ray : -Vector3D.UnitZ];
        _cell = target.DarkPatches().Min(patch => patch.Side);
        foreach (Patch patch in target.DarkPatches())
        {
            int cells = (int)Math.Round(patch.Side / _cell);
            _dark.UnionWith(Enumerable.Range(0, cells * cells)
                .Select(i => Cell(patch.LowerLeft + new Point2(i % cells + 0.5, i / cells + 0.5) * _cell)));
        }
    }

    public Vector3D Bend { get; init; }

    /// <summary>The standard deviation in pixels, squared.</summary>
    public int Blur { get; init; } = 1;

    public double Noise { get; init; } = 3;

    /// <summary>The target's middle at a point of the camera's frame, facing the camera and then turned.</summary>
    public Pose Place(Vector3D middle, Vector3D turn)
    {
        Rotation rotation = Rotation.Exp(turn) * Rotation.Exp(Vector3D.UnitX * Math.PI);
        return new(rotation, middle - rotation * new Vector3D(_target.Centre.X, _target.Centre.Y, 0));
    }

    /// <summary>Poses all over the image, tilted and turned every way, some partly out of view.</summary>
    public Pose[] Poses(int count, Random random) => [.. Enumerable.Range(0, count).Select(_ =>
    {
        double Within(double limit) => limit * (2 * random.NextDouble() - 1);
        _camera.TryUnproject(200 + Within(110), 150 + Within(70), out Vector3D ray);
        Rotation turn = Rotation.Between(Vector3D.UnitZ, ray) * Rotation.Exp(new(Within(0.55), Within(0.55), 0))
            * Rotation.Exp(Vector3D.UnitZ * Within(Math.PI));
        return Place(ray * (2 * _target.Centre.X / _camera.PixelAngle / (190 + Within(25))), turn.Log());
    })];

    public Point2 Project(Pose cameraFromTarget, Node node)
    {
        Vector3D point = new BentSheet(_target.Centre).Lift(_target.Position(node), Bend);
        _camera.TryProject(cameraFromTarget * point, out double u, out double v);
        return new(u, v);
    }

    public GrayImage Render(Pose cameraFromTarget, Random random)
    {
        var (width, height) = (_camera.Intrinsics.Width, _camera.Intrinsics.Height);
        Pose targetFromCamera = cameraFromTarget.Inverse();
        Matrix3D turn = targetFromCamera.Rotation.ToMatrix();
        Point2[] hits = Array.ConvertAll(_rays, ray => Hit(targetFromCamera.Position, turn * ray));
        var image = new Raster(width, height);
        for (int i = 0; i < image.Values.Length; i++)
        {
            int at = i + i / width;
            double darkness = Darkness(hits[at], hits[at + 1], hits[at + width + 1], hits[at + width + 2], random);
            image.Values[i] = (float)((Light + (Dark - Light) * darkness) * (0.75 + 0.4 * (i % width) / width));
        }

        image = Enumerable.Range(0, Blur).Aggregate(image, (sharper, _) => sharper.Smoothed());
        double range = Noise * Math.Sqrt(12);
        return new(width, height,
            Array.ConvertAll(image.Values, value => (byte)(value + 0.5 + range * (random.NextDouble() - 0.5))));
    }

    public Album Album(IEnumerable<Pose> poses, Random random, CalibrationTarget? described = null) =>
        new("cam0", _camera.Intrinsics.Width, _camera.Intrinsics.Height, [.. poses.Select((pose, i) =>
            new Photograph($"{i}.png", $"{i}", TargetDetector.Detect(Render(pose, random), described ?? _target)))]);

    public void Save(IEnumerable<Pose> poses, Random random, Func<int, string> path)
    {
        foreach (var (i, pose) in poses.Index())
        {
            GrayImage image = Render(pose, random);
            Directory.CreateDirectory(Path.GetDirectoryName(path(i))!);
            using FileStream file = File.Create(path(i));
            new ImageWriter().WriteJpg(image.Pixels.ToArray(), image.Width, image.Height, ColorComponents.Grey, file, 95);
        }
    }

    private Point2 Hit(Vector3D origin, Vector3D ray)
    {
        Vector3D point = origin - ray * (origin.Z / ray.Z);
        for (int i = 0; i < 3 && Bend != default && point.Length < 1; i++)
        {
            point = origin + ray * ((new BentSheet(_target.Centre).Lift(new(point.X, point.Y), Bend).Z - origin.Z) / ray.Z);
        }

        return ray.Z < 0 && point.SquaredLength < 1 ? new(point.X, point.Y) : new(1, 1);
    }

    private double Darkness(Point2 a, Point2 b, Point2 c, Point2 d, Random random)
    {
        int cell = Cell(a);
        if (cell == Cell(b) && cell == Cell(c) && cell == Cell(d))
        {
            return _dark.Contains(cell) ? 1 : 0;
        }

        bool isBeyond = (a - _target.Centre).Length > 2 * _target.Centre.Length;
        int dark = 0;
        for (int i = 0; i < Subsamples * Subsamples && !isBeyond; i++)
        {
            double u = (i % Subsamples + random.NextDouble()) / Subsamples, v = (i / Subsamples + random.NextDouble()) / Subsamples;
            dark += _dark.Contains(Cell(a + (b - a) * u + (c - a) * v)) ? 1 : 0;
        }

        return dark / (double)(Subsamples * Subsamples);
    }

    private int Cell(Point2 point) => (int)Math.Floor(point.X / _cell) + CellsPerRow * (int)Math.Floor(point.Y / _cell);
}
