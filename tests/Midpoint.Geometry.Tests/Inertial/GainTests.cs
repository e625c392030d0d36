using Midpoint.Geometry.Inertial;

namespace Midpoint.Geometry.Tests.Inertial;

public class GainTests
{
    private const long EndNs = 400_000_000;

    private static readonly ImuBias Bias = new(new(0.1, -0.2, 0.05), new(0.01, 0.02, -0.03));

    private static readonly Matrix3D Error = new(new(0.02, 0.008, -0.005), new(-0.004, -0.025, 0.01), new(0.006, -0.007, 0.015));

    private static readonly ImuSample[] Samples = [.. Enumerable.Range(0, 81).Select(index => index * 0.005).Select(t =>
        new ImuSample(
            Nanoseconds.FromSeconds(t),
            new(1 + Math.Sin(5 * t), -2 * Math.Cos(3 * t), 0.5 + t), new(2 * Math.Sin(4 * t), 3 - t, 9.8)))];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_gain_acts_on_samples_and_on_deltas_as_if_each_reading_had_been_corrected(bool viaDeltas)
    {
        var gain = new ImuGain(Matrix3D.Identity + Error, Matrix3D.Identity - Error);
        InertialHistory history = Of(Samples, viaDeltas), corrected = Of(Samples.Select(sample =>
            new ImuSample(sample.TimeNs, gain.Gyroscope * sample.Gyroscope, gain.Accelerometer * sample.Accelerometer)), false);
        ImuMotion raw = history.IntegrateMean(0, EndNs, Bias), expected = corrected.IntegrateMean(0, EndNs, Bias);
        history.Gain = gain;

        Assert.InRange(Distance(history.IntegrateMean(0, EndNs, Bias), expected) / Distance(raw, expected), 0, 0.01);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_Jacobians_by_the_gains_meet_finite_differences(bool viaDeltas)
    {
        const double Step = 1e-6;
        var (history, delta, by) = (Of(Samples, viaDeltas), new ImuDelta(), new GainJacobians());
        history.Integrate(0, EndNs, Bias, new ImuNoise(1e-3, 1e-4, 1e-2, 1e-3), delta, by);
        Vector3D[] axes = [Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ];
        foreach (var (row, column) in axes.SelectMany(row => Enumerable.Range(0, 3).Select(column => (row, column))))
        {
            Matrix3D changed = Matrix3D.Identity + Matrix3D.Outer(row, axes[column]) * Step;
            history.Gain = ImuGain.Identity with { Gyroscope = changed };
            Check(new(Rotation.Exp(by.RotationByGyroscope[column] * row * Step),
                by.BetaByGyroscope[column] * row * Step, by.AlphaByGyroscope[column] * row * Step));
            history.Gain = ImuGain.Identity with { Accelerometer = changed };
            Check(
                new(Rotation.Identity, by.BetaByAccelerometer[column] * row * Step, by.AlphaByAccelerometer[column] * row * Step));
        }

        void Check(ImuMotion change)
        {
            ImuMotion before = delta.Motion, after = history.IntegrateMean(0, EndNs, Bias);
            var predicted =
                new ImuMotion(before.Rotation * change.Rotation, before.Beta + change.Beta, before.Alpha + change.Alpha);
            Assert.InRange(Distance(predicted, after) / Distance(before, after), 0, 0.02);
        }
    }

    private static double Distance(ImuMotion a, ImuMotion b) =>
        (a.Rotation.Inverse() * b.Rotation).Angle + (a.Beta - b.Beta).Length + (a.Alpha - b.Alpha).Length;

    private static InertialHistory Of(IEnumerable<ImuSample> samples, bool viaDeltas)
    {
        InertialHistory history = new(), deltas = new();
        samples.ToList().ForEach(sample => history.Add(sample));
        for (long startNs = 0; startNs < EndNs; startNs += 100_000_000)
        {
            Knot[] knots = [.. Enumerable.Range(1, 4).Select(knot => startNs + knot * 25_000_000L)
                .Select(timeNs => new Knot(timeNs, history.IntegrateMean(startNs, timeNs, default)))];
            deltas.Add(new KnotDelta(startNs, knots, default));
        }

        return viaDeltas ? deltas : history;
    }
}
