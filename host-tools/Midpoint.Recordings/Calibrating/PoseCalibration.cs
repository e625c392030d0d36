using System.Text;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Writing;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Calibrating;

/// <summary>
/// An IMU's bias, scale and misalignment from a series of still poses, with no equipment. The accelerometer must read
/// gravity's length in every pose, and the gyroscope must carry gravity's direction from each pose to the next. Weak
/// priors hold what the poses leave open.
/// </summary>
/// <remarks>
/// The multi-position method of Tedaldi, Pretto and Menegatti, "A Robust and Easy to Implement Method for IMU Calibration without
/// External Equipments", 2014.
/// </remarks>
public sealed class PoseCalibration
{
    /// <summary>The name of the file that <see cref="Write"/> makes.</summary>
    public const string FileName = "imu_calibration.yaml";

    private const int FewestDirections = 6, AmpleDirections = 12, MostSamples = 1_000_000;
    private const double ForceSigma = 0.005, DirectionSigma = 0.003, ScalePrior = 0.1, SkewPrior = 0.03, BiasPrior = 2;

    private const double LeastAngleBetweenPoses = 10 * Units.Degree, LeastCosineOfFaceUp = 0.4;

    /// <summary>Beyond these the fit is reported as poor.</summary>
    private const double MostGravityError = 0.005, MostTurnError = 2 * Units.Degree;

    private readonly ImuSample[] _samples;
    private readonly List<StillPose> _poses;
    private readonly double _gravity;

    private PoseCalibration(Recording recording, double gravity)
    {
        string origin = recording.Streams[0].Source.Origin;
        (_gravity, _samples) = (gravity, [.. CalibrationInput.Samples(recording).Take(MostSamples)]);
        _poses = StillPoses.Find(_samples, recording.Survey.Period);
        Vector3D[] ups = [.. _poses.Select(pose => pose.Mean.Accelerometer.Normalized())];
        int directions = ups.Where((up, i) => ups.Take(i).All(earlier => earlier.AngleTo(up) > LeastAngleBetweenPoses)).Count();
        const string Advice = "Rest the IMU for 3 s on each of its six faces and in as many tilted poses, turning it slowly "
            + "between them.";
        if (directions < FewestDirections)
        {
            throw new InputException(origin, null,
                $"The log has {Wording.Count(directions, "different still pose")}, and {FewestDirections} are needed.", Advice);
        }

        var (accelerometerMatrix, accelerometerBias) = FitAccelerometer();
        Vector3D gyroscopeBias = _poses.Aggregate(Vector3D.Zero, (sum, pose) => sum + pose.Mean.Gyroscope * (pose.End - pose.Start))
            / _poses.Sum(pose => pose.End - pose.Start);
        var withoutGyroscope = new ImuCorrection(
            Matrix3D.Identity, accelerometerMatrix, new ImuBias(accelerometerBias, gyroscopeBias));
        Correction = withoutGyroscope with { GyroscopeMatrix = FitGyroscope(withoutGyroscope) };
        GravityError = (_poses.Max(pose => Math.Abs(pose.Mean.Accelerometer.Length / gravity - 1)),
            _poses.Max(pose => Math.Abs(Force(pose, Correction).Length / gravity - 1)));
        TurnError = (MedianTurnError(withoutGyroscope), MedianTurnError(Correction));

        string[] unseen = [.. Enumerable.Range(0, 6)
            .Where(face => ups.All(up => up[face / 2] * (1 - face % 2 * 2) < LeastCosineOfFaceUp))
            .Select(face => $"{"+-"[face % 2]}{"xyz"[face / 2]}")];
        List<Finding> findings = [.. CalibrationInput.Findings(recording)];
        if (directions < AmpleDirections || unseen.Length > 0)
        {
            findings.Add(new Finding("poses-too-few", Severity.Warning, $"{origin}: There are {directions} different poses"
                + $"{(unseen.Length > 0 ? $", none with {string.Join(" or ", unseen)} up" : "")}, so the fit may be worse in "
                + $"other poses than it looks. {Advice}"));
        }

        if (GravityError.After > MostGravityError || TurnError.After > MostTurnError)
        {
            findings.Add(new Finding("fit-poor", Severity.Warning,
                $"{origin}: The poses do not fit one calibration well. Let the chip warm up, keep it really still in each pose, "
                + "and turn it within its range."));
        }

        Findings = findings;
    }

    /// <summary>The result. The corrected frame has the accelerometer's x axis, and its y axis in the x-y plane.</summary>
    public ImuCorrection Correction { get; }

    /// <summary>How many still poses were found.</summary>
    public int PoseCount => _poses.Count;

    /// <summary>The largest relative error of gravity's length over the poses, without and with the correction.</summary>
    public (double Before, double After) GravityError { get; }

    /// <summary>The median angle by which the gyroscope misses the next pose, in radians, without and with its matrix.</summary>
    public (double Before, double After) TurnError { get; }

    /// <summary>What limits the result, such as too few poses.</summary>
    public IReadOnlyList<Finding> Findings { get; }

    /// <summary>The result as a file of settings, for <c>--config</c>.</summary>
    public string Text
    {
        get
        {
            StringBuilder text = CalibrationFile.Begin("For each sensor, corrected = matrix * (raw - bias), in SI units.")
                .Append("imu0:\n");
            Add("accelerometer", Correction.AccelerometerMatrix, Correction.Bias.Accelerometer);
            Add("gyroscope", Correction.GyroscopeMatrix, Correction.Bias.Gyroscope);
            return text.ToString();

            void Add(string sensor, in Matrix3D matrix, Vector3D bias)
            {
                CalibrationFile.Add(text, $"{sensor}_bias", Rounded(bias));
                CalibrationFile.Add(text, $"{sensor}_matrix",
                    [.. Rounded(matrix.Row0), .. Rounded(matrix.Row1), .. Rounded(matrix.Row2)], perLine: 3);
            }

            static double[] Rounded(Vector3D v) => [Math.Round(v.X, 6), Math.Round(v.Y, 6), Math.Round(v.Z, 6)];
        }
    }

    /// <summary>Calibrates from the IMU's samples. The recording must have been opened without an earlier calibration.</summary>
    /// <param name="gravity">The local gravity in m/s².</param>
    /// <exception cref="InputException">The log is faulty, or has too few poses.</exception>
    public static PoseCalibration Of(Recording recording, double gravity = 9.81)
    {
        string[] keys = ["accelerometer_bias", "accelerometer_matrix", "gyroscope_bias", "gyroscope_matrix"];
        return keys.Select(recording.Streams[0].Source.Settings.Find).FirstOrDefault(setting => setting is not null) is { } earlier
            ? throw earlier.Error("A calibration starts from uncorrected samples.", "Leave this setting out.")
            : gravity is > 9.7 and < 9.9 ? new PoseCalibration(recording, gravity)
            : throw new InputException($"A gravity of {gravity} is not Earth's. Give it in m/s2, from 9.7 to 9.9.");
    }

    /// <summary>Writes <see cref="Text"/> to <see cref="FileName"/> in a folder.</summary>
    /// <param name="input">A file that must not be overwritten.</param>
    public void Write(string folder, string input) => OutputFiles.Write(folder, input, (FileName, Text));

    private static Vector3D Force(in StillPose pose, ImuCorrection correction) =>
        correction.Apply(new ImuSample(0, default, pose.Mean.Accelerometer)).Accelerometer;

    /// <summary>Minimises some residuals over deviations from the ideal, each held by a prior at zero.</summary>
    private static double[] Minimise(double[] priors, int size, Loss? loss, IEnumerable<ResidualFunction> residuals)
    {
        var block = new ParameterBlock(new double[priors.Length]);
        var problem = new Problem();
        problem.Add(new NumericFactor(priors.Length, (values, residual) =>
        {
            for (int i = 0; i < priors.Length; i++)
            {
                residual[i] = values[0][i] / priors[i];
            }
        }, block));
        foreach (ResidualFunction residual in residuals)
        {
            problem.Add(new NumericFactor(size, residual, block) { Loss = loss });
        }

        new Solver().Solve(problem, new SolverOptions { Method = SolverMethod.LevenbergMarquardt, RelativeTolerance = 1e-8 });
        return block.Values.ToArray();
    }

    private (Matrix3D Matrix, Vector3D Bias) FitAccelerometer()
    {
        static Matrix3D Triangle(double[] p) => new(new(1 + p[0], 0, 0), new(p[3], 1 + p[1], 0), new(p[4], p[5], 1 + p[2]));
        double[] fit = Minimise(
            [ScalePrior, ScalePrior, ScalePrior, SkewPrior, SkewPrior, SkewPrior, BiasPrior, BiasPrior, BiasPrior], 1, null,
            _poses.Select<StillPose, ResidualFunction>(pose => (values, residual) =>
                residual[0] =
                    ((Triangle(values[0]) * (pose.Mean.Accelerometer - Vector3D.Read(
                        values[0].AsSpan(6)))).Length - _gravity) / ForceSigma));
        return (Triangle(fit), Vector3D.Read(fit.AsSpan(6)));
    }

    /// <summary>The loss discounts a turn in which the gyroscope clipped or samples were lost.</summary>
    private Matrix3D FitGyroscope(ImuCorrection correction)
    {
        static Matrix3D Full(double[] p) => Matrix3D.Identity + Matrix3D.Read(p, 3);
        ResidualFunction Residual(int pose) => (values, residual) =>
            (GravityResidual(pose, correction with { GyroscopeMatrix = Full(values[0]) }) / DirectionSigma).Write(residual);
        double[] priors = [.. Enumerable.Range(0, 9).Select(i => i % 4 == 0 ? ScalePrior : SkewPrior)];
        return Full(Minimise(priors, 3, new HuberLoss(2), Enumerable.Range(1, _poses.Count - 1).Select(Residual)));
    }

    private double MedianTurnError(ImuCorrection correction) =>
        Enumerable.Range(1, _poses.Count - 1).Select(pose => GravityResidual(pose, correction).Length).Median();

    /// <summary>
    /// Gravity's direction in a pose, carried back to the pose before by the gyroscope, less its direction there.
    /// </summary>
    private Vector3D GravityResidual(int pose, ImuCorrection correction)
    {
        Rotation beforeFromNow = Rotation.Identity;
        for (int i = _poses[pose - 1].End; i < _poses[pose].Start; i++)
        {
            Vector3D mean = (_samples[i].Gyroscope + _samples[i + 1].Gyroscope) / 2;
            Vector3D rate = correction.GyroscopeMatrix * (mean - correction.Bias.Gyroscope);
            beforeFromNow *= Rotation.Exp(rate * Nanoseconds.ToSeconds(_samples[i + 1].TimeNs - _samples[i].TimeNs));
        }

        return beforeFromNow * Force(_poses[pose], correction).Normalized() - Force(_poses[pose - 1], correction).Normalized();
    }
}
