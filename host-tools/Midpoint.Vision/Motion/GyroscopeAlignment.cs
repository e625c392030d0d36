using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>How a camera turned between two of its stamps.</summary>
/// <param name="RotationVector">The logarithm of the camera at the start from the camera at the end.</param>
public readonly record struct CameraTurn(long StartNs, long EndNs, Vector3D RotationVector)
{
    internal double Duration => Nanoseconds.ToSeconds(EndNs - StartNs);
}

/// <summary>
/// A fit of: gyroscope's rate = <paramref name="Scale"/> · <paramref name="BodyFromCamera"/> · camera's rate + bias.
/// </summary>
/// <param name="TimeOffset">In seconds: t_imu = t_camera + offset.</param>
/// <param name="Scale">Near 1 for a sound gyroscope, near 57 for one in deg/s, and negative when an axis is mirrored.</param>
/// <param name="Misfit">The median length of what the fit leaves, in the gyroscope's unit.</param>
/// <param name="Spread">
/// The root mean square variation of the camera's rate along its three principal axes, largest first, in rad/s. The offset
/// needs the first to be well above the misfit, the rotation the second, and the sign of the scale the third.
/// </param>
public readonly record struct GyroscopeFit(
    double TimeOffset, Rotation BodyFromCamera, double Scale, Vector3D Bias, double Misfit, Vector3D Spread);

/// <summary>Compares a camera's turns with a gyroscope's. Turns of about 0.2 s suit it. It is robust to a few wrong ones.</summary>
/// <remarks>
/// This is the rotational part of hand-eye calibration, on angular rates: a Procrustes fit, reweighted under a Cauchy loss (IRLS),
/// inside a coarse-to-fine search for the time offset.
/// </remarks>
/// <param name="gyroscopeTurn">
/// The gyroscope's rotation vector (or the plain integral of its rate) between two times of its clock.
/// </param>
public sealed class GyroscopeAlignment(Func<long, long, Vector3D> gyroscopeTurn)
{
    /// <summary>Of the search for the time offset, in seconds.</summary>
    private const double CoarseStep = 0.02, FinestStep = 1e-4;

    /// <summary>In median misfits.</summary>
    private const double CauchyScale = 1.5;

    private const int Reweightings = 3;

    private readonly List<(Vector3D Camera, Vector3D Gyroscope, double Weight)> _rates = [];
    private readonly List<double> _misfits = [];

    /// <summary>Fits at one time offset: the bias alone when the rotation is given, or else rotation, scale and bias.</summary>
    public GyroscopeFit Fit(ReadOnlySpan<CameraTurn> turns, double timeOffset, Rotation? bodyFromCamera)
    {
        ArgumentOutOfRangeException.ThrowIfZero(turns.Length);
        long shiftNs = Nanoseconds.FromSeconds(timeOffset);
        _rates.Clear();
        foreach (CameraTurn turn in turns)
        {
            _rates.Add((turn.RotationVector / turn.Duration,
                gyroscopeTurn(turn.StartNs + shiftNs, turn.EndNs + shiftNs) / turn.Duration, 1));
        }

        GyroscopeFit fit = default;
        for (int round = 0; round < Reweightings; round++)
        {
            fit = Reweigh(FitWeighted(bodyFromCamera));
        }

        return fit with { TimeOffset = timeOffset };
    }

    /// <summary>
    /// The best <see cref="Fit"/> over the offsets from <paramref name="earliest"/> to <paramref name="latest"/> seconds.
    /// </summary>
    public GyroscopeFit Search(ReadOnlySpan<CameraTurn> turns, double earliest, double latest, Rotation? bodyFromCamera)
    {
        GyroscopeFit best = default;
        double least = double.MaxValue;
        for (double step = CoarseStep; step > FinestStep; step /= 4)
        {
            for (double offset = earliest; offset <= latest + step / 2; offset += step)
            {
                GyroscopeFit fit = Fit(turns, offset, bodyFromCamera);

                // The mean of the better misfits is as robust as their median, and smooth in the offset.
                double score = 0;
                for (int i = 0; i <= _misfits.Count * 3 / 4; i++)
                {
                    score += _misfits[i];
                }

                if (score < least)
                {
                    (least, best) = (score, fit);
                }
            }

            (earliest, latest) = (best.TimeOffset - step * 0.75, best.TimeOffset + step * 0.75);
        }

        return best;
    }

    private GyroscopeFit FitWeighted(Rotation? bodyFromCamera)
    {
        Vector3D meanCamera = default, meanGyroscope = default;
        double total = 0;
        foreach (var (camera, gyroscope, weight) in _rates)
        {
            (meanCamera, meanGyroscope, total) = (meanCamera + camera * weight, meanGyroscope + gyroscope * weight, total + weight);
        }

        (meanCamera, meanGyroscope) = (meanCamera / total, meanGyroscope / total);
        Matrix3D cross = default, scatter = default;
        foreach (var (camera, gyroscope, weight) in _rates)
        {
            cross += Matrix3D.Outer(gyroscope - meanGyroscope, camera - meanCamera) * (weight / total);
            scatter += Matrix3D.Outer(camera - meanCamera, camera - meanCamera) * (weight / total);
        }

        Vector3D variances = SymmetricEigen.Decompose(scatter, out _);
        Rotation rotation = bodyFromCamera ?? NearestRotation.To(cross);
        double scale = 1;
        if (bodyFromCamera is null)
        {
            // A mirror fits plane motion as well as a rotation does, so it must win by most of the third axis's variance.
            Rotation mirrored = NearestRotation.To(-cross);
            double proper = (rotation.Inverse().ToMatrix() * cross).Trace,
                improper = -(mirrored.Inverse().ToMatrix() * cross).Trace;
            bool isMirrored = improper - proper > 1.2 * improper * variances.Z / scatter.Trace && variances.Z > 0.01 * variances.X;
            (rotation, scale) = isMirrored ? (mirrored, -improper) : (rotation, proper);
            scale /= Math.Max(scatter.Trace, 1e-30);
        }

        var spread = new Vector3D(Root(variances.X), Root(variances.Y), Root(variances.Z));
        return new GyroscopeFit(0, rotation, scale, meanGyroscope - rotation * meanCamera * scale, 0, spread);

        static double Root(double variance) => Math.Sqrt(Math.Max(variance, 0));
    }

    private GyroscopeFit Reweigh(in GyroscopeFit fit)
    {
        _misfits.Clear();
        foreach (var (camera, gyroscope, _) in _rates)
        {
            _misfits.Add((gyroscope - fit.BodyFromCamera * camera * fit.Scale - fit.Bias).Length);
        }

        for (int i = 0; i < _rates.Count; i++)
        {
            _rates[i] = _rates[i] with { Weight = _misfits[i] };
        }

        _misfits.Sort();
        double median = Math.Max(_misfits[_misfits.Count / 2], 1e-12);
        for (int i = 0; i < _rates.Count; i++)
        {
            _rates[i] = _rates[i] with { Weight = 1 / (1 + Math.Pow(_rates[i].Weight / (CauchyScale * median), 2)) };
        }

        return fit with { Misfit = median };
    }
}
