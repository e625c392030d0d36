using Midpoint.Geometry;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Aiding;

/// <summary>
/// The error δ of a sensor's stated time offset, as an unknown of the window: Li and Mourikis, "Online temporal calibration for
/// camera-IMU systems", 2014. It has a wide prior. A narrow one holds it besides: at nil until the data contradict that, so that a
/// δ which the motion hardly shows cannot move the estimate, and then where the data put it. The narrow prior touches no state and
/// is never marginalised, so what the data say is found by taking its information out of the posterior.
/// </summary>
internal sealed class SensorClock
{
    /// <summary>In seconds. A receiver whose fixes are stamped on arrival is 0.05 to 0.4 s late.</summary>
    private const double WideSigma = 0.3, NarrowSigma = 1e-4;

    /// <summary>How well a new window knows a δ that an earlier one has learnt. That one may have ended by diverging.</summary>
    private const double InheritedSigma = 0.05;

    /// <summary>
    /// The data contradict the stated offset once they put δ this many standard deviations from nil, and no longer within these.
    /// That is more than white noise would need: a real sensor's errors last, which makes the evidence seem stronger than it is.
    /// </summary>
    private const double ContradictingSigmas = 5, AgreeingSigmas = 2;

    /// <summary>In seconds: the largest offset that a rig may state, and the standard deviation of a revealed one.</summary>
    private const double MostOffset = 1, RevealedSigma = 0.1;

    private const int Delta = WindowState.PoseSize, JointSize = Delta + 1;

    private readonly PriorFactor _wide, _narrow;
    private readonly double _stated;
    private bool _isContradicted;

    /// <summary>What the window knows of δ besides the narrow prior, in two parts: that which is believed, and the rest.</summary>
    private Evidence _evidence = Evidence.Of(0, WideSigma), _discounted;

    public SensorClock(double stated, bool isEstimated)
    {
        _stated = stated;
        Block = new ParameterBlock(0.0) { UsesFirstEstimate = false, IsConstant = !isEstimated };
        _wide = new PriorFactor(Block, Whitening.FromSigmas(WideSigma));
        _narrow = new PriorFactor(Block, Whitening.FromSigmas(NarrowSigma));
    }

    /// <summary>δ in seconds: t_imu = t_sensor + stated offset + δ.</summary>
    public ParameterBlock Block { get; }

    public bool IsEstimated => !Block.IsConstant;

    /// <summary>The δ that has been learnt; nil while the stated offset stands.</summary>
    public double Correction { get; private set; }

    /// <summary>The δ that the window's states agree with. It follows <see cref="Correction"/> at the next solve.</summary>
    public double Held => _narrow.Mean[0];

    /// <summary>The RMS error to be expected of <see cref="Correction"/>.</summary>
    public double Sigma => _evidence.ErrorOf(Correction);

    public bool IsRevealed => _isContradicted || _evidence.Sigma < RevealedSigma;

    /// <summary>What has been added to the readings' times. A factor accounts for the rest of δ by extrapolation.</summary>
    public long ShiftNs { get; set; }

    public double Shift => Nanoseconds.ToSeconds(ShiftNs);

    /// <summary>
    /// The chance that the stated offset is wrong. Its odds are even at first, and then the Savage-Dickey ratio: the prior's
    /// density at nil over the posterior's.
    /// </summary>
    private double ChanceOfWrong =>
        _isContradicted ? 1 : 1 / (1 + WideSigma / _evidence.Sigma * Math.Exp(-_evidence.Mean * _evidence.Weighted / 2));

    /// <summary>Joins a new window.</summary>
    public void Begin(Problem problem)
    {
        double sigma = _isContradicted ? InheritedSigma : WideSigma;
        Block.Values[0] = _wide.Mean[0] = _narrow.Mean[0] = Correction;
        _wide.Whitening!.SetSigmas(sigma);
        (_evidence, _discounted) = (Evidence.Of(Correction, sigma), default);
        if (IsEstimated)
        {
            problem.Add(_wide);
        }
    }

    /// <summary>For a clock that is not estimated: takes over what another has learnt.</summary>
    public void Follow(SensorClock other) => _narrow.Mean[0] = Correction = other.Correction;

    /// <summary>Takes the narrow prior out, or the gate would reject the readings that speak against it.</summary>
    public void Loosen(Problem problem) => problem.Remove(_narrow);

    /// <summary>Puts it back for the solve.</summary>
    public void Tighten(Problem problem)
    {
        if (IsEstimated)
        {
            _narrow.Mean[0] = Correction;
            problem.Add(_narrow);
        }
    }

    /// <summary>
    /// After a solve: weighs the evidence, and adds to the newest pose's covariance what the narrow prior hides. An error e of δ
    /// moves the pose by k e, where k is the pose's regression on δ. The position, which e moves by far more than its noise, allows
    /// for all of e. The attitude allows for e times its chance, since all of it would make a right rig's covariance too wide.
    /// </summary>
    /// <param name="isTelling">Whether what the window has learnt of δ since the last solve is to be believed.</param>
    public PoseCovariance Weigh(SlidingWindow window, in PoseCovariance covariance, bool isTelling)
    {
        if (!IsEstimated)
        {
            return covariance;
        }

        WindowState state = window.Newest;
        Span<double> joint = stackalloc double[JointSize * JointSize];
        window.Problem.Posterior.Covariance([state.PoseBlock, Block], joint);
        double variance = joint[^1];
        if (!(variance > 0))
        {
            return covariance;
        }

        Learn(Evidence.Of(Block.Values[0], Math.Sqrt(variance)) - Evidence.Of(Held, NarrowSigma), isTelling);
        double error = _evidence.ErrorOf(Held);
        Span<double> withDelta = joint[(Delta * JointSize)..];
        Vector3D position = Vector3D.Read(withDelta) * (error / variance);
        Vector3D attitude = state.WorldFromBody.Rotation * Vector3D.Read(withDelta[WindowState.Attitude..])
            * (ChanceOfWrong * error / variance);
        return new PoseCovariance(
            covariance.Position + Matrix3D.Outer(position, position),
            covariance.Attitude + Matrix3D.Outer(attitude, attitude),
            covariance.PositionAttitude + Matrix3D.Outer(position, attitude));
    }

    private void Learn(in Evidence all, bool isTelling)
    {
        Evidence believed = all - _discounted;
        if (!isTelling || !(believed.Sigma <= WideSigma))
        {
            _discounted = all - _evidence;
            return;
        }

        _evidence = believed;
        _isContradicted = Math.Abs(believed.Mean) > (_isContradicted ? AgreeingSigmas : ContradictingSigmas) * believed.Sigma;
        Correction = _isContradicted ? Math.Clamp(believed.Mean, -MostOffset - _stated, MostOffset - _stated) : 0;
    }

    /// <summary>A Gaussian in the form in which independent evidence adds: 1/σ², and the mean times that.</summary>
    private readonly record struct Evidence(double Information, double Weighted)
    {
        public double Mean => Weighted / Information;

        public double Sigma => 1 / Math.Sqrt(Information);

        public static Evidence operator -(in Evidence a, in Evidence b) =>
            new(a.Information - b.Information, a.Weighted - b.Weighted);

        public static Evidence Of(double mean, double sigma) => new(1 / (sigma * sigma), mean / (sigma * sigma));

        public double ErrorOf(double value) => double.Hypot(Sigma, Mean - value);
    }
}
