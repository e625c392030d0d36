using System.Runtime.CompilerServices;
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
internal sealed class DeltaQuadrature
{
    private readonly List<Node> nodes = [];

    public void Begin(long timeNs)
    {
        nodes.Clear();
        Mark(timeNs, ImuMotion.Identity, default);
    }

    /// <summary>Ends a cell of the quadrature, throughout which <paramref name="doubt"/> held.</summary>
    public void Mark(long timeNs, in ImuMotion motion, Doubt doubt) => nodes.Add(new(timeNs, motion, doubt));

    public void Close(in ImuBias bias, in ImuNoise noise, ImuDelta into)
    {
        ReadOnlySpan<Node> all = CollectionsMarshal.AsSpan(nodes);
        ref readonly Node last = ref all[^1];
        WhiteSums white = default;
        WalkSums walk = default;
        Jacobians after = default;
        var late = new Lever(last.Motion, last.Motion, 0);
        for (int i = all.Length - 1; i > 0; i--)
        {
            ref readonly Node from = ref all[i - 1], to = ref all[i];
            double length = Nanoseconds.ToSeconds(to.TimeNs - from.TimeNs);
            var middle = new Lever(Middle(from.Motion, to.Motion, length), last.Motion, late.Remaining + length / 2);
            var early = new Lever(from.Motion, last.Motion, late.Remaining + length);

            double gyroscope = (noise.GyroscopeNoiseDensity * noise.GyroscopeNoiseDensity + to.Doubt.Gyroscope) * length / 6;
            double accelerometer =
                (noise.AccelerometerNoiseDensity * noise.AccelerometerNoiseDensity + to.Doubt.Accelerometer) * length / 6;
            white.Add(late, gyroscope, accelerometer);
            white.Add(middle, 4 * gyroscope, 4 * accelerometer);
            white.Add(early, gyroscope, accelerometer);

            // Simpson's rule, in two halves so that the bias walk can be taken at the middle.
            after.Add(late.Rate, middle.Rate, early.Rate, 5 * length / 24, length / 3, -length / 24);
            walk.Add(after, length);
            after.Add(late.Rate, middle.Rate, early.Rate, -length / 24, length / 3, 5 * length / 24);
            late = early;
        }

        Matrix3D end = last.Motion.Rotation.ToMatrix();
        (into.StartNs, into.EndNs, into.Bias, into.Motion) = (all[0].TimeNs, last.TimeNs, bias, last.Motion);
        into.AlphaByAccelerometerBias = -after.TimedTurn;
        into.BetaByAccelerometerBias = -after.Turn;
        into.RotationByGyroscopeBias = -(end.Transposed() * after.Turn);
        into.AlphaByGyroscopeBias = after.Alpha;
        into.BetaByGyroscopeBias = after.Beta;
        WriteCovariance(white, walk, end, noise, into);
    }

    private static void WriteCovariance(in WhiteSums white, in WalkSums walk, in Matrix3D end, in ImuNoise noise, ImuDelta into)
    {
        double gyroscope = noise.GyroscopeRandomWalk * noise.GyroscopeRandomWalk;
        double accelerometer = noise.AccelerometerRandomWalk * noise.AccelerometerRandomWalk;
        Matrix3D back = end.Transposed(), turns = back * walk.TurnTurn * end;

        // [a][b]ᵀ = (a·b) I − b aᵀ.
        static Matrix3D White(in Matrix3D outer, double direct) => Diagonal(outer.Trace + direct) - outer;
        static Matrix3D Diagonal(double value) => Matrix3D.Diagonal(value, value, value);

        into.SetCovariance(AlphaRow, AlphaRow,
            White(white.AlphaAlpha, white.TimeSquared) + walk.AlphaAlpha * gyroscope + walk.TimedTimed * accelerometer);
        into.SetCovariance(AlphaRow, BetaRow,
            White(white.BetaAlpha, white.Time) + walk.AlphaBeta * gyroscope + walk.TimedTurn * accelerometer);
        into.SetCovariance(BetaRow, BetaRow,
            White(white.BetaBeta, white.Accelerometer) + walk.BetaBeta * gyroscope + walk.TurnTurn * accelerometer);
        into.SetCovariance(AlphaRow, RotationRow, -((Matrix3D.Skew(white.Alpha) + walk.AlphaTurn * gyroscope) * end));
        into.SetCovariance(BetaRow, RotationRow, -((Matrix3D.Skew(white.Beta) + walk.BetaTurn * gyroscope) * end));
        into.SetCovariance(RotationRow, RotationRow, Diagonal(white.Gyroscope) + (turns + turns.Transposed()) * (gyroscope / 2));
        into.SetCovariance(AlphaRow, AccelerometerBiasRow, walk.Sum.TimedTurn * -accelerometer);
        into.SetCovariance(RotationRow, AccelerometerBiasRow, Matrix3D.Zero);
        into.SetCovariance(BetaRow, AccelerometerBiasRow, walk.Sum.Turn * -accelerometer);
        into.SetCovariance(AlphaRow, GyroscopeBiasRow, walk.Sum.Alpha * gyroscope);
        into.SetCovariance(RotationRow, GyroscopeBiasRow, back * walk.Sum.Turn * -gyroscope);
        into.SetCovariance(BetaRow, GyroscopeBiasRow, walk.Sum.Beta * gyroscope);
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

    private readonly record struct Node(long TimeNs, ImuMotion Motion, Doubt Doubt);

    /// <summary>How a disturbance at one time reaches the end.</summary>
    private readonly struct Lever
    {
        public readonly double Remaining;
        public readonly Vector3D Alpha, Beta;
        public readonly Jacobians Rate;

        public Lever(in ImuMotion now, in ImuMotion end, double remaining)
        {
            Remaining = remaining;
            Alpha = end.Alpha - now.Alpha - now.Beta * remaining;
            Beta = end.Beta - now.Beta;
            Rate.Turn = now.Rotation.ToMatrix();
            Rate.TimedTurn = Rate.Turn * remaining;
            Rate.Alpha = Cross(Alpha, Rate.Turn);
            Rate.Beta = Cross(Beta, Rate.Turn);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Matrix3D Cross(Vector3D v, in Matrix3D m) =>
            new(m.Row2 * v.Y - m.Row1 * v.Z, m.Row0 * v.Z - m.Row2 * v.X, m.Row1 * v.X - m.Row0 * v.Y);
    }

    /// <summary>R, u R, [α lever] R and [β lever] R, or their integrals: the bias Jacobians up to sign and frame.</summary>
    private struct Jacobians
    {
        public Matrix3D Turn, TimedTurn, Alpha, Beta;

        public void Add(in Jacobians a, in Jacobians b, in Jacobians c, double weightA, double weightB, double weightC)
        {
            Span<Vector256<double>> sum = Lanes(in this), x = Lanes(in a), y = Lanes(in b), z = Lanes(in c);
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += x[i] * weightA + y[i] * weightB + z[i] * weightC;
            }
        }

        public void Add(in Jacobians other, double weight) => Add(other, other, other, weight, 0, 0);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Span<Vector256<double>> Lanes(in Jacobians value) =>
            MemoryMarshal.CreateSpan(ref Unsafe.As<Jacobians, Vector256<double>>(ref Unsafe.AsRef(in value)), 9);
    }

    /// <summary>Moments of the levers, weighted by the variance of the white noise.</summary>
    private struct WhiteSums
    {
        public double Gyroscope, Accelerometer, Time, TimeSquared;
        public Vector3D Alpha, Beta;
        public Matrix3D AlphaAlpha, BetaAlpha, BetaBeta;

        public void Add(in Lever lever, double gyroscope, double accelerometer)
        {
            Accelerometer += accelerometer;
            Time += accelerometer * lever.Remaining;
            TimeSquared += accelerometer * lever.Remaining * lever.Remaining;
            Gyroscope += gyroscope;
            Alpha += lever.Alpha * gyroscope;
            Beta += lever.Beta * gyroscope;
            AddOuter(ref AlphaAlpha, lever.Alpha, lever.Alpha, gyroscope);
            AddOuter(ref BetaAlpha, lever.Beta, lever.Alpha, gyroscope);
            AddOuter(ref BetaBeta, lever.Beta, lever.Beta, gyroscope);
        }

        private static void AddOuter(ref Matrix3D sum, in Vector3D a, in Vector3D b, double weight) =>
            sum = new(sum.Row0 + b * a.X * weight, sum.Row1 + b * a.Y * weight, sum.Row2 + b * a.Z * weight);
    }

    /// <summary>Integrals over s of the Jacobians that lie after s, and of their products.</summary>
    private struct WalkSums
    {
        public Jacobians Sum;
        public Matrix3D AlphaAlpha, AlphaBeta, BetaBeta, AlphaTurn, BetaTurn, TurnTurn, TimedTurn, TimedTimed;

        public void Add(in Jacobians after, double length)
        {
            Sum.Add(after, length);
            AddProduct(ref AlphaAlpha, after.Alpha, after.Alpha, length);
            AddProduct(ref AlphaBeta, after.Alpha, after.Beta, length);
            AddProduct(ref BetaBeta, after.Beta, after.Beta, length);
            AddProduct(ref AlphaTurn, after.Alpha, after.Turn, length);
            AddProduct(ref BetaTurn, after.Beta, after.Turn, length);
            AddProduct(ref TurnTurn, after.Turn, after.Turn, length);
            AddProduct(ref TimedTurn, after.TimedTurn, after.Turn, length);
            AddProduct(ref TimedTimed, after.TimedTurn, after.TimedTurn, length);
        }

        /// <summary>sum += weight a bᵀ.</summary>
        private static void AddProduct(ref Matrix3D sum, in Matrix3D a, in Matrix3D b, double weight) =>
            sum = new(sum.Row0 + b * a.Row0 * weight, sum.Row1 + b * a.Row1 * weight, sum.Row2 + b * a.Row2 * weight);
    }
}
