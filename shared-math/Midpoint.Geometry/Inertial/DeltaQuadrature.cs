using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Midpoint.Geometry.Inertial.ImuDelta;

namespace Midpoint.Geometry.Inertial;

/// <summary>
/// Covariance and bias Jacobians as integrals over the mean motion, in place of a 15x15 recursion at every sample.
/// Noise that enters at time s reaches the end T, in rows (α, θ, β) and with u = T − s, through
/// M_a = [u I; 0; I] and M_g = [−[α_T − α_s − β_s u]; R_Tᵀ; −[β_T − β_s]].
/// So P = ∫ σ² M Mᵀ ds and J = −∫ M R_s ds; a step of the bias at s acts through the part of J that lies after s.
/// The accelerometer's share is integrated exactly and every other term is positive semi-definite, so P is positive definite.
/// </summary>
/// <remarks>
/// This form is Midpoint's own, and docs/preintegration.md describes it. The recursion that it replaces is in Qin, Li and Shen,
/// "VINS-Mono", 2018, section IV-B.
/// </remarks>
internal sealed class DeltaQuadrature
{
    private readonly List<Node> _nodes = [];

    /// <summary>
    /// For each axis of the reading, the bias Jacobians weighted by it: a gain acts as a bias of −gain × reading.
    /// </summary>
    private readonly Jacobians[] _byRate = new Jacobians[3], _byForce = new Jacobians[3];

    /// <summary>The integrals of the readings over the present cell.</summary>
    private Vector3D _rateSum, _forceSum;

    public void Begin(long timeNs)
    {
        _nodes.Clear();
        Mark(timeNs, ImuMotion.Identity, default);
    }

    /// <summary>Ends a cell of the quadrature, throughout which <paramref name="extraNoise"/> held.</summary>
    public void Mark(long timeNs, in ImuMotion motion, ExtraNoise extraNoise)
    {
        _nodes.Add(new(timeNs, motion, extraNoise, _rateSum, _forceSum));
        (_rateSum, _forceSum) = (default, default);
    }

    /// <summary>Takes in the mean readings of a step within the present cell.</summary>
    public void Read(Vector3D rate, Vector3D force, double duration) =>
        (_rateSum, _forceSum) = (_rateSum + rate * duration, _forceSum + force * duration);

    public void Close(in ImuBias bias, in ImuNoise noise, ImuDelta into, GainJacobians? byGain)
    {
        Array.Clear(_byRate);
        Array.Clear(_byForce);
        ReadOnlySpan<Node> all = CollectionsMarshal.AsSpan(_nodes);
        ref readonly Node last = ref all[^1];
        WhiteSums white = default;
        WalkSums walk = default;
        Jacobians after = default;
        Lever late = default, middle = default;
        late.Set(last.Motion, last.Motion, 0);
        for (int i = all.Length - 1; i > 0; i--)
        {
            ref readonly Node from = ref all[i - 1], to = ref all[i];
            double length = Nanoseconds.ToSeconds(to.TimeNs - from.TimeNs);
            double gyroscope = (noise.GyroscopeNoiseDensity * noise.GyroscopeNoiseDensity + to.ExtraNoise.Gyroscope) * length / 6;
            double accelerometer =
                (noise.AccelerometerNoiseDensity * noise.AccelerometerNoiseDensity + to.ExtraNoise.Accelerometer) * length / 6;

            // Simpson's rule. The bias walk is taken at the cell's middle, up to which the trapezoid rule is enough for it.
            middle.Set(Middle(from.Motion, to.Motion, length), last.Motion, late.Remaining + length / 2);
            Jacobians before = after;
            white.Add(late, gyroscope, accelerometer);
            white.Add(middle, 4 * gyroscope, 4 * accelerometer);
            after.Add(late.Rate, length / 4);
            after.Add(middle.Rate, length / 4);
            walk.Add(after, length);
            after.Add(late.Rate, length * (1.0 / 6 - 1.0 / 4));
            after.Add(middle.Rate, length * (4.0 / 6 - 1.0 / 4));

            late.Set(from.Motion, last.Motion, late.Remaining + length);
            white.Add(late, gyroscope, accelerometer);
            after.Add(late.Rate, length / 6);
            if (byGain is not null)
            {
                before.Add(after, -1);
                for (int axis = 0; axis < 3; axis++)
                {
                    _byRate[axis].Add(before, to.RateSum[axis] / length);
                    _byForce[axis].Add(before, to.ForceSum[axis] / length);
                }
            }
        }

        Matrix3D end = last.Motion.Rotation.ToMatrix();
        (into.StartNs, into.EndNs, into.Bias, into.Motion) = (all[0].TimeNs, last.TimeNs, bias, last.Motion);
        into.AlphaByAccelerometerBias = -after.TimedTurn.Value;
        into.BetaByAccelerometerBias = -after.Turn.Value;
        into.RotationByGyroscopeBias = -(end.Transposed() * after.Turn.Value);
        into.AlphaByGyroscopeBias = after.Alpha.Value;
        into.BetaByGyroscopeBias = after.Beta.Value;
        WriteCovariance(white, walk, end, noise, into);
        for (int axis = 0; axis < 3 && byGain is not null; axis++)
        {
            byGain.AlphaByAccelerometer[axis] = -_byForce[axis].TimedTurn.Value;
            byGain.BetaByAccelerometer[axis] = -_byForce[axis].Turn.Value;
            byGain.RotationByGyroscope[axis] = -(end.Transposed() * _byRate[axis].Turn.Value);
            byGain.AlphaByGyroscope[axis] = _byRate[axis].Alpha.Value;
            byGain.BetaByGyroscope[axis] = _byRate[axis].Beta.Value;
        }
    }

    private static void WriteCovariance(in WhiteSums white, in WalkSums walk, in Matrix3D end, in ImuNoise noise, ImuDelta into)
    {
        double gyroscope = noise.GyroscopeRandomWalk * noise.GyroscopeRandomWalk;
        double accelerometer = noise.AccelerometerRandomWalk * noise.AccelerometerRandomWalk;
        Matrix3D back = end.Transposed(), turns = back * walk.TurnTurn.Value * end;

        // [a][b]ᵀ = (a·b) I − b aᵀ.
        static Matrix3D White(in Matrix3D outer, double direct) => Diagonal(outer.Trace + direct) - outer;
        static Matrix3D Diagonal(double value) => Matrix3D.Diagonal(value, value, value);

        into.SetCovariance(AlphaRow, AlphaRow,
            White(white.AlphaAlpha.Value, white.TimeSquared) + walk.AlphaAlpha.Value * gyroscope
            + walk.TimedTimed.Value * accelerometer);
        into.SetCovariance(AlphaRow, BetaRow,
            White(white.BetaAlpha.Value, white.Time) + walk.AlphaBeta.Value * gyroscope + walk.TimedTurn.Value * accelerometer);
        into.SetCovariance(BetaRow, BetaRow,
            White(white.BetaBeta.Value,
                white.Accelerometer) + walk.BetaBeta.Value * gyroscope + walk.TurnTurn.Value * accelerometer);
        into.SetCovariance(AlphaRow, RotationRow, -((Matrix3D.Skew(white.Alpha) + walk.AlphaTurn.Value * gyroscope) * end));
        into.SetCovariance(BetaRow, RotationRow, -((Matrix3D.Skew(white.Beta) + walk.BetaTurn.Value * gyroscope) * end));
        into.SetCovariance(RotationRow, RotationRow, Diagonal(white.Gyroscope) + turns * gyroscope);
        into.SetCovariance(AlphaRow, AccelerometerBiasRow, walk.Sum.TimedTurn.Value * -accelerometer);
        into.SetCovariance(RotationRow, AccelerometerBiasRow, Matrix3D.Zero);
        into.SetCovariance(BetaRow, AccelerometerBiasRow, walk.Sum.Turn.Value * -accelerometer);
        into.SetCovariance(AlphaRow, GyroscopeBiasRow, walk.Sum.Alpha.Value * gyroscope);
        into.SetCovariance(RotationRow, GyroscopeBiasRow, back * walk.Sum.Turn.Value * -gyroscope);
        into.SetCovariance(BetaRow, GyroscopeBiasRow, walk.Sum.Beta.Value * gyroscope);
        into.SetCovariance(AccelerometerBiasRow, AccelerometerBiasRow, Diagonal(accelerometer * into.Duration));
        into.SetCovariance(AccelerometerBiasRow, GyroscopeBiasRow, Matrix3D.Zero);
        into.SetCovariance(GyroscopeBiasRow, GyroscopeBiasRow, Diagonal(gyroscope * into.Duration));
    }

    /// <summary>The motion half-way through a cell, for a steady turn and a force that changes steadily.</summary>
    private static ImuMotion Middle(in ImuMotion from, in ImuMotion to, double length)
    {
        Rotation a = from.Rotation, b = to.Rotation;
        return new(
            Rotation.FromQuaternion(a.W + b.W, a.X + b.X, a.Y + b.Y, a.Z + b.Z),
            (to.Alpha - from.Alpha) * (1.5 / length) - (from.Beta + to.Beta) * 0.25,
            (from.Alpha + to.Alpha) * 0.5 + (from.Beta - to.Beta) * (length / 8));
    }

    private readonly record struct Node(long TimeNs, ImuMotion Motion, ExtraNoise ExtraNoise, Vector3D RateSum, Vector3D ForceSum);

    /// <summary>How a disturbance at one time reaches the end.</summary>
    private struct Lever
    {
        public double Remaining;
        public Vector3D Alpha, Beta;
        public Jacobians Rate;

        public void Set(in ImuMotion now, in ImuMotion end, double remaining)
        {
            Remaining = remaining;
            Alpha = end.Alpha - now.Alpha - now.Beta * remaining;
            Beta = end.Beta - now.Beta;
            Rate.Turn.Set(now.Rotation.ToMatrix());
            Rate.TimedTurn.SetScaled(Rate.Turn, remaining);
            Rate.Alpha.SetCross(Alpha, Rate.Turn);
            Rate.Beta.SetCross(Beta, Rate.Turn);
        }
    }

    /// <summary>R, u R, [α lever] R and [β lever] R, or their integrals: the bias Jacobians up to sign and frame.</summary>
    private struct Jacobians
    {
        public WideMatrix Turn, TimedTurn, Alpha, Beta;

        public void Add(in Jacobians other, double weight)
        {
            Turn.Add(other.Turn, weight);
            TimedTurn.Add(other.TimedTurn, weight);
            Alpha.Add(other.Alpha, weight);
            Beta.Add(other.Beta, weight);
        }
    }

    /// <summary>Moments of the levers, weighted by the variance of the white noise.</summary>
    private struct WhiteSums
    {
        public double Gyroscope, Accelerometer, Time, TimeSquared;
        public Vector3D Alpha, Beta;
        public WideMatrix AlphaAlpha, BetaAlpha, BetaBeta;

        public void Add(in Lever lever, double gyroscope, double accelerometer)
        {
            Accelerometer += accelerometer;
            Time += accelerometer * lever.Remaining;
            TimeSquared += accelerometer * lever.Remaining * lever.Remaining;
            Gyroscope += gyroscope;
            Alpha += lever.Alpha * gyroscope;
            Beta += lever.Beta * gyroscope;
            Vector256<double> beta = WideMatrix.Widen(lever.Beta) * gyroscope;
            AlphaAlpha.AddOuter(WideMatrix.Widen(lever.Alpha) * gyroscope, lever.Alpha);
            BetaAlpha.AddOuter(beta, lever.Alpha);
            BetaBeta.AddOuter(beta, lever.Beta);
        }
    }

    /// <summary>Integrals over s of the Jacobians that lie after s, and of their products.</summary>
    private struct WalkSums
    {
        public Jacobians Sum;
        public WideMatrix AlphaAlpha, AlphaBeta, BetaBeta, AlphaTurn, BetaTurn, TurnTurn, TimedTurn, TimedTimed;

        public void Add(in Jacobians after, double length)
        {
            Sum.Add(after, length);
            AlphaAlpha.AddProduct(after.Alpha, after.Alpha, length);
            AlphaBeta.AddProduct(after.Alpha, after.Beta, length);
            BetaBeta.AddProduct(after.Beta, after.Beta, length);
            AlphaTurn.AddProduct(after.Alpha, after.Turn, length);
            BetaTurn.AddProduct(after.Beta, after.Turn, length);
            TurnTurn.AddProduct(after.Turn, after.Turn, length);
            TimedTurn.AddProduct(after.TimedTurn, after.Turn, length);
            TimedTimed.AddProduct(after.TimedTurn, after.TimedTurn, length);
        }
    }
}
