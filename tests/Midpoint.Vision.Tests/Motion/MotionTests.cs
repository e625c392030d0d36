using Midpoint.Geometry;

namespace Midpoint.Vision.Tests.Motion;

public class MotionTests
{
    private const double Pixel = 1 / 460.0;
    private static readonly Rotation BodyFromCamera = Rotation.Exp(new(1.2, -0.4, 2));
    private static readonly Vector3D Bias = new(0.2, -0.1, 0.05);

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0.2, 0, 0)]
    [InlineData(0, -0.1, 0.3)]
    [InlineData(0, 0, -0.3)]
    public void A_turn_is_found_whatever_the_travel_and_despite_wrong_tracks(double x, double y, double z)
    {
        var random = new Random(5);
        Vector3D Draw(double sigma) => new Vector3D(random.NextNormal(), random.NextNormal(), random.NextNormal()) * sigma;
        var firstFromSecond = new Pose(Rotation.Exp(new(0.05, -0.2, 0.1)), new(x, y, z));
        BearingPair[] pairs = [.. Enumerable.Range(0, 150).Select(i =>
        {
            Vector3D point = (Vector3D.UnitZ + Draw(0.35) with { Z = 0 }) * (2 + 6 * random.NextDouble());
            Vector3D second = (firstFromSecond.Inverse() * point).Normalized() + Draw(i % 12 == 0 ? 20 * Pixel : 0.5 * Pixel);
            return new BearingPair(point.Normalized(), second.Normalized());
        })];
        Assert.True(new RelativeRotation().TryEstimate(pairs, Pixel, out Rotation found));
        Assert.InRange((found.Inverse() * firstFromSecond.Rotation).Angle, 0, 1.5 * Pixel);
        Assert.False(new RelativeRotation().TryEstimate(pairs.AsSpan(0, 10), Pixel, out _));
    }

    [Theory]
    [InlineData(0.137, 1)]
    [InlineData(-0.42, 57.3)]
    [InlineData(0, -1)]
    public void Offset_rotation_scale_and_bias_are_found_together(double offset, double scale)
    {
        static Vector3D Angle(double t) => new Vector3D(Math.Sin(2 * t), Math.Sin(3.1 * t + 1), Math.Cos(1.3 * t)) * 0.3;
        CameraTurn[] turns = [.. Enumerable.Range(0, 40).Select(i => new CameraTurn(
            i * 100_000_000L, (i + 2) * 100_000_000L,
                Angle(0.1 * i + 0.2 + offset) - Angle(0.1 * i + offset) + Vector3D.UnitX * (i == 7 ? 0.1 : 0)))];
        var alignment = new GyroscopeAlignment(
            (from, to) => BodyFromCamera * (Angle(to * 1e-9) - Angle(from * 1e-9)) * scale + Bias * ((to - from) * 1e-9));
        GyroscopeFit fit = alignment.Search(turns, -0.5, 0.5, null);
        Assert.Equal(offset, fit.TimeOffset, 1e-3);
        Assert.Equal(1, fit.Scale / scale, 0.01);
        Assert.InRange((fit.BodyFromCamera.Inverse() * BodyFromCamera).Angle, 0, 0.01);
        Assert.InRange((fit.Bias - Bias).Length, 0, 0.005 * Math.Abs(scale));
    }
}
