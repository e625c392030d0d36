using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Vision.Tests;

public class CameraModelTests
{
    private static CameraIntrinsics Lens(LensModel model) => model switch
    {
        LensModel.Pinhole => new(model, 752, 480, 460, 455, 370, 250) { Distortion = [-0.28, 0.07, 2e-3, -1e-3, 0.001] },
        LensModel.Equidistant => new(model, 512, 512, 150, 151, 255, 257) { Distortion = [0.003, 7e-4, -2e-3, 2e-4] },
        _ => new(model, 752, 480, 1100, 1105, 365, 240) { Xi = 2.05, Distortion = [0.07, 0.6, -3e-4, -1e-3] },
    };

    public static TheoryData<LensModel> Models => [.. Enum.GetValues<LensModel>()];

    [Theory]
    [MemberData(nameof(Models))]
    public void Every_pixel_returns_to_itself(LensModel model)
    {
        var camera = CameraModel.Create(Lens(model));
        for (double v = 0; v < camera.Intrinsics.Height; v += 7.3)
        {
            for (double u = 0; u < camera.Intrinsics.Width; u += 7.3)
            {
                Assert.True(camera.TryUnproject(u, v, out Vector3D bearing));
                Assert.True(camera.TryProject(bearing * 3, out double backU, out double backV));
                Assert.InRange(double.Hypot(backU - u, backV - v), 0, 1e-8);
                Assert.Equal(1, bearing.Length, 1e-12);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Jacobians_meet_finite_differences(LensModel model)
    {
        var camera = CameraModel.Create(Lens(model));
        foreach (Vector3D point in (Vector3D[])[new(0, 0, 2), new(1e-5, 0, 1), new(0.4, -0.7, 1.5), new(-3, 1, 2.5)])
        {
            Assert.True(camera.TryProject(point, out _, out _, out Vector3D uByPoint, out Vector3D vByPoint));
            foreach (Vector3D axis in (Vector3D[])[Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ])
            {
                camera.TryProject(point + axis * 1e-6, out double u1, out double v1);
                camera.TryProject(point - axis * 1e-6, out double u0, out double v0);
                Assert.Equal((u1 - u0) / 2e-6, uByPoint.Dot(axis), 1e-5);
                Assert.Equal((v1 - v0) / 2e-6, vByPoint.Dot(axis), 1e-5);
            }
        }
    }

    [Fact]
    public void Projections_match_values_worked_out_by_hand()
    {
        static (double, double) Project(CameraIntrinsics lens, Vector3D point)
        {
            Assert.True(CameraModel.Create(lens).TryProject(point, out double u, out double v));
            return (Math.Round(u, 4), Math.Round(v, 4));
        }

        var plain = new CameraIntrinsics(LensModel.Pinhole, 100, 100, 100, 200, 10, 20);

        // r² = 1/4: the gain is 1 + 0.1/4 + 0.16/16 + 0.64/64 = 1.045; p2 adds 3/4 × 0.02 to x, and p1 adds 0.01/4 to y.
        Assert.Equal((63.75, 20.5), Project(plain with { Distortion = [0.1, 0.16, 0.01, 0.02, 0.64] }, new(1, 0, 2)));
        Assert.Equal((10, 491.2389), Project(plain with { Model = LensModel.Equidistant }, new(0, 1, -1)));
        Assert.Equal((43.3333, 20), Project(plain with { Model = LensModel.Unified, Xi = 1 }, new(3, 0, 4)));
    }

    [Fact]
    public void What_lies_past_the_fold_of_the_lens_is_refused()
    {
        // r − 0.3 r³ peaks at r = 1.054, where it is 0.703. At r = 1.7 it is back inside the image.
        var camera = CameraModel.Create(new(LensModel.Pinhole, 640, 480, 400, 400, 320, 240) { Distortion = [-0.3] });
        Assert.True(camera.TryProject(new(1, 0, 1), out _, out _));
        Assert.False(camera.TryProject(new(1.7, 0, 1), out _, out _));
        Assert.True(camera.TryUnproject(320 + 400 * 0.69, 240, out _));
        Assert.False(camera.TryUnproject(320 + 400 * 0.71, 240, out _));
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Points_straight_behind_or_undefined_are_refused(LensModel model)
    {
        var camera = CameraModel.Create(Lens(model));
        Assert.False(camera.TryProject(new(0.01, 0, -1), out _, out _));
        Assert.False(camera.TryProject(Vector3D.Zero, out _, out _));
        Assert.False(camera.TryProject(new(double.NaN, 0, 1), out _, out _));
        Assert.False(camera.TryUnproject(double.NaN, 0, out _));
    }

    [Fact]
    public void Impossible_intrinsics_are_an_input_error()
    {
        CameraIntrinsics lens = Lens(LensModel.Pinhole);
        Assert.Throws<InputException>(() => CameraModel.Create(lens with { FocalU = 0 }));
        Assert.Throws<InputException>(() => CameraModel.Create(lens with { CentreV = double.NaN }));
        Assert.Throws<InputException>(() => CameraModel.Create(lens with { Distortion = [0, 0, 0, 0, 0, 0.1, 0, 0] }));
    }
}
