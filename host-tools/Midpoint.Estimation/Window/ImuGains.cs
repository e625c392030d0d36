using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Window;

/// <summary>
/// The IMU's gains and cross-axis terms as unknowns of the window: changes to the gyroscope's matrix and then to the
/// accelerometer's, column after column. See Yang, Geneva, Zuo and Huang, "Online Self-Calibration for Visual-Inertial Navigation:
/// Models, Analysis, and Degeneracy", 2023.
/// </summary>
internal sealed class ImuGains
{
    /// <summary>Where the accelerometer's unknowns start, and how many there are in all.</summary>
    public const int Accelerometer = 9, Unknowns = 18;

    /// <summary>An MPU6050's gains are within 3 %, and its cross-axis terms within 2 %.</summary>
    private const double GainSigma = 0.015, CrossSigma = 0.012;

    /// <summary>The accelerometer's are held more firmly, since they trade with the scale of the whole path.</summary>
    private const double AccelerometerGainSigma = 0.008;

    /// <summary>
    /// In radians about the mean and in rad/s, both RMS: a rig that tilts less, or more slowly, is a ground vehicle. The angle
    /// alone would count a young window's errors of tilt, and the rate alone a rough floor.
    /// </summary>
    private const double LeastTilt = 0.06, LeastTiltRate = 0.1;

    /// <summary>In rad/s: a gyroscope with a larger bias has never been calibrated.</summary>
    private const double RawChipBias = 0.003;

    /// <summary>A calibrated unit, or a raw chip. The gyroscope soon shows which, and speaks for the accelerometer too.</summary>
    private static readonly Grade[] Grades = [new(0.04), new(1, Margin: 10)];

    private readonly ImuGain _stated;
    private Vector3D _upSum;
    private double _squaredTiltRates;
    private int _assessments;

    public ImuGains(ImuCalibration imu, bool isEstimated)
    {
        _stated = new ImuGain(imu.GyroscopeGain, imu.AccelerometerGain);
        double[] sigmas = [.. Enumerable.Range(0, Unknowns).Select(static index =>
            RowOf(index) != ColumnOf(index) ? CrossSigma : index < Accelerometer ? GainSigma : AccelerometerGainSigma)];
        Calibration =
            new CalibrationBlock(new ParameterBlock(new double[Unknowns]), isEstimated, sigmas, new GradedGroup(.., Grades));
    }

    public CalibrationBlock Calibration { get; }

    public ImuGain Value
    {
        get
        {
            Span<double> values = Calibration.Block.Values;
            return new ImuGain(
                _stated.Gyroscope + Matrix3D.Read(values, 3).Transposed(),
                _stated.Accelerometer + Matrix3D.Read(values[Accelerometer..], 3).Transposed());
        }
    }

    /// <summary>The largest change of a cross-axis term, apart from a turn of all axes together.</summary>
    public double CrossAxisChange
    {
        get
        {
            static double Of(ReadOnlySpan<double> values)
            {
                Matrix3D change = Matrix3D.Read(values, 3), skewed = (change + change.Transposed()) * 0.5;
                return Math.Max(Math.Abs(skewed[0, 1]), Math.Max(Math.Abs(skewed[0, 2]), Math.Abs(skewed[1, 2])));
            }

            return Math.Max(Of(Calibration.Block.Values), Of(Calibration.Block.Values[Accelerometer..]));
        }
    }

    public IEnumerable<LearntParameter> Learnt => Enumerable.Range(0, Calibration.IsEstimated ? Unknowns : 0).Select(index =>
    {
        var (sensor, matrix) = index < Accelerometer ? ("gyroscope", _stated.Gyroscope) : ("accelerometer", _stated.Accelerometer);
        double stated = matrix[RowOf(index), ColumnOf(index)];
        return new LearntParameter("imu0", $"{sensor}_gain_{"xyz"[RowOf(index)]}{"xyz"[ColumnOf(index)]}", "", stated,
            stated + Calibration.Block.Values[index], Calibration.Sigma(index), Calibration.IsRevealed(index));
    });

    /// <summary>
    /// See <see cref="CalibrationBlock.Assess"/>. On a ground vehicle the gains trade with the focal length and a stereo baseline,
    /// and small errors of the tracks would move them far. So there they are set free only for a chip that is plainly raw.
    /// </summary>
    public double Assess(Posterior posterior, WindowState newest)
    {
        Vector3D up = newest.WorldFromBody.Rotation.Inverse() * Vector3D.UnitZ;
        _upSum += up;
        _squaredTiltRates += newest.AngularVelocity.Cross(up).SquaredLength;
        _assessments++;
        bool hasTilted = 1 - (_upSum / _assessments).SquaredLength > LeastTilt * LeastTilt
            && _squaredTiltRates / _assessments > LeastTiltRate * LeastTiltRate;
        double gain = Calibration.Assess(posterior);
        return gain > 0 && (hasTilted || IsRawChip(posterior, newest)) ? gain : 0;
    }

    private static bool IsRawChip(Posterior posterior, WindowState state)
    {
        Span<double> covariance = stackalloc double[WindowState.MotionSize * WindowState.MotionSize];
        posterior.Covariance([state.MotionBlock], covariance);
        double variance = Covariances.Block(covariance, WindowState.GyroscopeBias, WindowState.GyroscopeBias).Trace;
        return state.Bias.Gyroscope.Length > RawChipBias + 3 * Math.Sqrt(variance);
    }

    private static int RowOf(int index) => index % 3;

    private static int ColumnOf(int index) => index / 3 % 3;
}
