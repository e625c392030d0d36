using Midpoint.Estimation.Aiding;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation;

/// <summary>The estimator's settings. The defaults are meant for every rig.</summary>
public sealed record EstimatorOptions
{
    /// <summary>In m/s².</summary>
    public double Gravity { get; init; } = 9.81;

    /// <summary>How many keyframes the window holds.</summary>
    public int Keyframes { get; init; } = 20;

    /// <summary>
    /// How many of the newest keyframes keep their velocity and biases when there is a camera. The others are poses.
    /// </summary>
    public int InertialKeyframes { get; init; } = 3;

    /// <summary>The least time between keyframes, in seconds.</summary>
    public double MinKeyframeInterval { get; init; } = 0.1;

    /// <summary>The most time between keyframes, in seconds.</summary>
    public double MaxKeyframeInterval { get; init; } = 0.4;

    /// <summary>The travel that makes a keyframe, as a share of the distance to the scene.</summary>
    public double KeyframeParallax { get; init; } = 0.02;

    /// <summary>How the window is solved. The damped methods test each step against the cost.</summary>
    public SolverMethod Solver { get; init; } = SolverMethod.GaussNewton;

    /// <summary>
    /// The most steps for one frame. Most frames need one. Levenberg-Marquardt gets five times as many, since it rejects
    /// several while its damping grows.
    /// </summary>
    public int MaxIterations { get; init; } = 4;

    /// <summary>Where a camera's residual is measured.</summary>
    public CameraResidual Residual { get; init; }

    /// <summary>The white noise of a track in pixels, to start from.</summary>
    public double PixelNoise { get; init; } = 0.5;

    /// <summary>The drift of a track in pixels, over about a second of motion, to start from.</summary>
    public double PixelDrift { get; init; } = 0.2;

    /// <summary>Whether the noise of the IMU and of the tracks is learnt from the residuals.</summary>
    public bool AdaptNoise { get; init; } = true;

    /// <summary>How far the accelerometer's bias may be from zero at the start, in m/s² (one standard deviation).</summary>
    public double AccelerometerBiasSigma { get; init; } = 0.2;

    /// <summary>
    /// How far the gyroscope's bias may be from zero at the start, in rad/s (one standard deviation). Null stands for any
    /// uncalibrated chip.
    /// </summary>
    public double? GyroscopeBiasSigma { get; init; }

    /// <summary>What is done with the stated pose of the cameras.</summary>
    public ExtrinsicMode Extrinsic { get; init; }

    /// <summary>Whether the time offsets of the cameras and of the aiding sensors are estimated.</summary>
    public bool EstimateTimeOffset { get; init; } = true;

    /// <summary>Whether jitter and steps of the camera's clock are taken out of the frames' stamps.</summary>
    public bool FitFrameTimes { get; init; } = true;

    /// <summary>Whether each camera's focal lengths, centre and radial distortion are estimated.</summary>
    public bool EstimateLens { get; init; } = true;

    /// <summary>Whether each camera's rolling-shutter readout time is estimated.</summary>
    public bool EstimateReadout { get; init; } = true;

    /// <summary>
    /// Whether each further camera's pose against the first is estimated, unless <see cref="Extrinsic"/> is fixed.
    /// </summary>
    public bool EstimateStereo { get; init; } = true;

    /// <summary>Whether the IMU's gains and cross-axis terms are estimated. That takes a camera.</summary>
    public bool EstimateImuGains { get; init; } = true;

    /// <summary>Whether the point between the wheels moves only forwards and backwards, as a car's rear axle does.</summary>
    public bool NoSideslip { get; init; } = true;

    /// <summary>Whether a rig without a camera is held still while its IMU is quiet and its velocity seems nil.</summary>
    public bool Standstill { get; init; } = true;

    /// <summary>Whether residuals are differentiated numerically, to compare with the analytic Jacobians.</summary>
    public bool NumericJacobians { get; init; }

    /// <summary>
    /// Makes the sensor for each of the rig's aids of kind <see cref="AidingKind.Custom"/>. It must return a new one at each
    /// call: the estimator tries out starts on a second set.
    /// </summary>
    public Func<SensorContext, AidingSensor>? CustomSensor { get; init; }

    internal EstimatorOptions Validated()
    {
        Require("gravity", Gravity, 0.1, 30);
        Require("keyframes", Keyframes, 4, 60);
        Require("inertial_keyframes", InertialKeyframes, 2, 60);
        Require("min_keyframe_interval", MinKeyframeInterval, 0, 2);
        Require("max_keyframe_interval", MaxKeyframeInterval, MinKeyframeInterval, 2);
        Require("keyframe_parallax", KeyframeParallax, 0, 1);
        Require("max_iterations", MaxIterations, 1, 100);
        Require("pixel_noise", PixelNoise, 0.01, 20);
        Require("pixel_drift", PixelDrift, 0.001, 20);
        Require("accelerometer_bias_sigma", AccelerometerBiasSigma, 1e-4, 5);
        Require("gyroscope_bias_sigma", GyroscopeBiasSigma ?? 1, 1e-7, 1);
        return this;
    }

    private static void Require(string key, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
        {
            throw new InputException(
                FormattableString.Invariant($"estimator.{key} is {value}. Set it between {least} and {most}."));
        }
    }
}
