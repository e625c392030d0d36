using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>
/// Mid-point preintegration of a wheel speed u with the gyroscope: α' = α + ½(Rφ + R'φ')dt, where φ = u d is the wheels'
/// velocity in the body. The vector d is their forward axis times their scale, so α = M d with M = ∫ u R dt, and a new scale
/// or mounting needs no new integration. After Wu, Guo, Georgiou and Roumeliotis, "VINS on Wheels", 2017.
/// </summary>
internal struct WheelDelta
{
    private readonly Vector3D _forward;
    private readonly double _gyroscopeVariance;
    private readonly Matrix3D _velocityCovariance;

    // The integrals over the interval of R, and of the path α and its outer product, with which the gyroscope's noise at
    // each time swings the rest of the path: J_bg = ∫ [α_T − α_s] R_s ds and P = σ_g² ∫ [α_T − α_s][α_T − α_s]ᵀ ds.
    private Matrix3D _turnSum, _pathTurnSum, _pathSquares, _slipCovariance;
    private Vector3D _pathSum;
    private Rotation _turn;
    private double _duration;

    /// <param name="forward">The value of d at which the bias Jacobian and covariance are taken.</param>
    /// <param name="velocityCovariance">The squared noise density of φ, in the body frame.</param>
    public WheelDelta(Vector3D forward, Vector3D gyroscopeBias, double gyroscopeNoiseDensity, in Matrix3D velocityCovariance)
    {
        (_forward, GyroscopeBias, _velocityCovariance) = (forward, gyroscopeBias, velocityCovariance);
        (_gyroscopeVariance, _turn) = (gyroscopeNoiseDensity * gyroscopeNoiseDensity, Rotation.Identity);
    }

    public Vector3D GyroscopeBias { get; }

    /// <summary>M, in metres.</summary>
    public Matrix3D Travel { get; private set; }

    /// <summary>∂α/∂b_g.</summary>
    public readonly Matrix3D AlphaByGyroscopeBias => Matrix3D.Skew(Travel * _forward) * _turnSum - _pathTurnSum;

    /// <summary>The covariance of α.</summary>
    public readonly Matrix3D Covariance
    {
        get
        {
            Vector3D alpha = Travel * _forward;
            Matrix3D rest = Matrix3D.Outer(alpha, alpha * _duration - _pathSum) - Matrix3D.Outer(_pathSum, alpha) + _pathSquares;
            return _slipCovariance + (Matrix3D.Identity * rest.Trace - rest) * _gyroscopeVariance;
        }
    }

    /// <summary>Extends the interval by a step at whose ends the wheels had these speeds.</summary>
    public void Add(InertialHistory inertial, long fromNs, long toNs, double fromSpeed, double toSpeed)
    {
        double step = Nanoseconds.ToSeconds(toNs - fromNs);
        Matrix3D before = _turn.ToMatrix();
        _turn *= inertial.IntegrateMean(fromNs, toNs, new ImuBias(default, GyroscopeBias)).Rotation;
        Matrix3D after = _turn.ToMatrix(), middle = (before + after) * 0.5;
        Matrix3D advance = (before * fromSpeed + after * toSpeed) * (step / 2);
        Vector3D path = (Travel + advance * 0.5) * _forward;
        Travel += advance;
        _duration += step;
        _turnSum += middle * step;
        _pathSum += path * step;
        _pathTurnSum += Matrix3D.Skew(path) * middle * step;
        _pathSquares += Matrix3D.Outer(path, path * step);
        _slipCovariance += middle * _velocityCovariance * middle.Transposed() * step;
    }
}
