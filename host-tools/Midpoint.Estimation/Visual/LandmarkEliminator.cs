using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Dense;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// Linearises one landmark at a time and eliminates it. With J by the views, K by the landmark, W from
/// <see cref="TrackWeights"/> and LLᵀ = KᵀWK, the views gain JᵀWJ − ZᵀZ, where Z = L⁻¹KᵀWJ. That is the Schur complement of
/// Triggs, McLauchlan, Hartley and Fitzgibbon, "Bundle Adjustment: A Modern Synthesis", 2000, section 6.1.
/// </summary>
internal sealed class LandmarkEliminator(CameraRig rig, TrackNoise noise, int capacity)
{
    /// <summary>The doubles that Z takes for one observation.</summary>
    public const int CouplingSize = 18;

    /// <summary>Beyond this many variances a residual's weight falls as one over its square.</summary>
    private const double InlierLimit = 9;

    private readonly TrackWeights _weights = new(capacity);
    private readonly LensEliminator _lenses = new(rig.Count, capacity);

    /// <summary>For each observation: K and the residual, first of u and then of v; and W times those.</summary>
    private readonly DenseMatrix _values = new(capacity, 8), _weighted = new(capacity, 8);

    /// <summary>For each observation: the row of J for u and that for v, in the first six lanes.</summary>
    private readonly DenseMatrix _jacobians = new(2 * capacity, 8);

    /// <summary>See <see cref="DepthGuess.Weight"/>.</summary>
    public double? GuessTrust { get; set; }

    public bool UseNumericJacobians { get; init; }

    /// <summary>The white noise's share of the residuals of the landmarks eliminated since this was cleared.</summary>
    public ResidualShare WhiteShare { get; set; }

    /// <summary>The whole of those residuals.</summary>
    public ResidualShare Total { get; set; }

    /// <summary>The doubles that a landmark's couplings take: Z, two to spare, and the lenses' X.</summary>
    public int CouplingsOf(Landmark landmark) =>
        landmark.Observations.Length * CouplingSize + 2 + rig.Count * LensEliminator.CouplingSize;

    /// <summary>An observation's residual in pixels, under its lens's reference model.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Residual<TResidual>(Vector3D point, in Observation observation)
        where TResidual : IBearingResidual =>
        observation.Lens.Dot(point) * TResidual.InverseScale(point, observation.Bearing, out _);

    /// <summary>Twice the cost, with the weights of the last linearisation.</summary>
    public double Misfit<TResidual>(Landmark landmark)
        where TResidual : IBearingResidual
    {
        Span<Observation> observations = landmark.Observations;
        for (int i = 0; i < observations.Length; i++)
        {
            Vector128<double> residual = Residual<TResidual>(landmark.InCamera(observations[i]), observations[i])
                + rig.Lenses[observations[i].View.Camera].Shift(observations[i].Point);
            Rows(_values)[i] = residual.ToVector256().ToVector512();
        }

        _weights.Apply(landmark, rig.Count, noise.Drift, Rows(_values), Rows(_weighted));
        double guess = DepthGuess.Residual(landmark), sum = landmark.Factorization.GuessWeight * guess * guess;
        for (int i = 0; i < observations.Length; i++)
        {
            sum += Vector512.Dot(Rows(_values)[i], Rows(_weighted)[i]);
        }

        return sum;
    }

    /// <summary>Adds a landmark to the views' equations, writes its Z, and returns twice its cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Eliminate<TResidual>(Landmark landmark, ViewSystem system, Span<double> couplings)
        where TResidual : IBearingResidual
    {
        Span<Observation> observations = landmark.Observations;
        ref LandmarkFactorization factor = ref landmark.Factorization;
        landmark.Reweigh(isFinal: noise.Inflation == 1);
        factor.First = landmark.Direction.AnyPerpendicular();
        factor.Second = landmark.Direction.Cross(factor.First);
        Linearize<TResidual>(landmark, system.HasLenses);
        _weights.Apply(landmark, rig.Count, noise.Drift, Rows(_values), Rows(_weighted));

        // [K e]ᵀW[K e], a row at a time.
        Vector256<double> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        ReadOnlySpan<double> values = _values.Values;
        ReadOnlySpan<Vector256<double>> weighted = MemoryMarshal.Cast<double, Vector256<double>>(_weighted.Values);
        for (int row = 0; row < 2 * observations.Length; row++)
        {
            ReadOnlySpan<double> value = values.Slice(4 * row, 4);
            sum0 += weighted[row] * value[0];
            sum1 += weighted[row] * value[1];
            sum2 += weighted[row] * value[2];
            sum3 += weighted[row] * value[3];
        }

        Vector3D row0 = new(sum0[0], sum0[1], sum0[2]), row1 = new(sum1[0], sum1[1], sum1[2]),
            gradient = new(sum3[0], sum3[1], sum3[2]);
        landmark.DepthInformation = Math.Max(factor.Factor(row0, row1, sum2[2]), 0);

        double weight = factor.GuessWeight = DepthGuess.Weight(landmark, GuessTrust);
        double guess = 0;
        Vector3D guessByLandmark = default, guessByCentre = default;
        if (weight > 0)
        {
            guess = DepthGuess.Residual(landmark);
            (guessByLandmark, guessByCentre) = DepthGuess.Jacobians(landmark);
            Vector3D scaled = guessByLandmark * weight;
            factor.Factor(
                row0 + scaled * guessByLandmark.X, row1 + scaled * guessByLandmark.Y, sum2[2] + scaled.Z * guessByLandmark.Z);
            gradient += scaled * guess;
        }

        double squares = sum3[3] + weight * guess * guess;
        factor.Pull = factor.SolveLower(gradient);
        factor.Misfit = squares - factor.Pull.SquaredLength;
        if (!double.IsFinite(factor.Misfit))
        {
            (factor.Couplings, factor.Pull, factor.Freedom) = (-1, default, 0);
            return 0;
        }

        Scatter(landmark, system, couplings, factor.SolveLower(guessByLandmark * weight), guessByCentre, guess);
        if (system.HasLenses)
        {
            _lenses.Eliminate(
                landmark, _weights, values, _weighted.Values, _jacobians.Values, guessByLandmark, guessByCentre, system,
                couplings[(observations.Length * CouplingSize + 2)..]);
        }

        return squares;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector512<double>> Rows(DenseMatrix matrix) => MemoryMarshal.Cast<double, Vector512<double>>(matrix.Values);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static VectorPair Differentiate<TResidual>(Vector3D point, Observation observation)
        where TResidual : IBearingResidual
    {
        const double Step = 1e-6;
        return new VectorPair(Slope(Vector3D.UnitX), Slope(Vector3D.UnitY), Slope(Vector3D.UnitZ));

        Vector128<double> Slope(Vector3D axis) =>
            (Residual<TResidual>(point + axis * Step, observation)
                - Residual<TResidual>(point - axis * Step, observation)) / (2 * Step);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow(Span<Vector512<double>> block, ref Vector512<double> first, Vector512<double> weightedFirst,
        ref Vector512<double> second, Vector512<double> weightedSecond)
    {
        for (int row = 0; row < 6; row++)
        {
            block[row] += weightedFirst * Unsafe.Add(ref Unsafe.As<Vector512<double>, double>(ref first), row)
                + weightedSecond * Unsafe.Add(ref Unsafe.As<Vector512<double>, double>(ref second), row);
        }
    }

    /// <summary>
    /// Fills in residuals, Jacobians and robust weights. The ray and baseline in the Jacobians are those of the first
    /// estimates, which keeps a shift or a turn of everything at once unobservable.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Linearize<TResidual>(Landmark landmark, bool withLenses)
        where TResidual : IBearingResidual
    {
        Span<Observation> observations = landmark.Observations;
        Span<Vector128<double>> values = MemoryMarshal.Cast<double, Vector128<double>>(_values.Values);
        Span<Vector128<double>> jacobians = MemoryMarshal.Cast<double, Vector128<double>>(_jacobians.Values);
        Span<Vector128<double>> byLens = MemoryMarshal.Cast<Vector512<double>, Vector128<double>>(_lenses.Rows);
        Lens[] lenses = rig.Lenses;
        double limit = InlierLimit * noise.ResidualVariance(landmark.Wear) * landmark.NoiseScale;
        double weight = 1 / (noise.White * noise.White * landmark.NoiseScale), inverseDepth = landmark.InverseDepth;
        for (int i = 0; i < observations.Length; i++)
        {
            ref Observation observation = ref observations[i];
            CameraView view = observation.View;
            Vector3D point = landmark.InCamera(observation);
            double scale = TResidual.InverseScale(point, observation.Bearing, out Vector3D normal);
            Lens lens = lenses[view.Camera];
            Vector128<double> miss = observation.Lens.Dot(point) * scale, residual = miss + lens.Shift(observation.Point);
            double squared = Vector128.Dot(residual, residual);
            bool isBehind = point.Dot(observation.Bearing) <= 0;
            observation.Weight = isBehind ? weight * 1e-9 : squared <= limit ? weight : weight * limit / squared;

            VectorPair byPoint = observation.Lens.Less(miss, normal) * scale;
            if (UseNumericJacobians)
            {
                byPoint = Differentiate<TResidual>(point, observation);
            }

            if (withLenses)
            {
                Vector128<double> byReadout =
                    byPoint.Dot(view.Velocity * inverseDepth + view.AngularVelocity.Cross(point)) * -observation.Row;
                lens.Warp.Differentiate(point, byPoint, byReadout, byLens.Slice(8 * i, 8));
                if (isBehind)
                {
                    byLens.Slice(8 * i, 8).Clear();
                }
            }

            Vector3D baseline = landmark.Origin - view.FirstCentre, ray = landmark.Direction + baseline * inverseDepth;
            Vector128<double> byRowTravel = byPoint.Dot(view.ReadoutTravel) * -observation.Row;
            VectorPair byRay = view.WorldFromCamera * byPoint;

            // The length of a ray cannot be seen. That must hold for the first estimate's ray, as for the present one.
            byRay = byRay.Less((byRay.Dot(ray) + byRowTravel * inverseDepth) / ray.SquaredLength, ray);

            Span<Vector128<double>> value = values.Slice(4 * i, 4), jacobian = jacobians.Slice(8 * i, 8);
            VectorPair byCentre = byRay * -inverseDepth, byTurn = byRay.Cross(ray);
            VectorPair.Store(
                byRay.Dot(landmark.Factorization.First), byRay.Dot(landmark.Factorization.Second), out value[0], out value[2]);
            VectorPair.Store(byRay.Dot(baseline) + byRowTravel, residual, out value[1], out value[3]);
            VectorPair.Store(byCentre.X, byCentre.Y, out jacobian[0], out jacobian[4]);
            VectorPair.Store(byCentre.Z, byTurn.X, out jacobian[1], out jacobian[5]);
            VectorPair.Store(byTurn.Y, byTurn.Z, out jacobian[2], out jacobian[6]);
        }
    }

    /// <summary>Writes the landmark's rows and its views' own blocks.</summary>
    /// <param name="guessShare">L⁻¹Kᵀ of the guess's row, weighted.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(
        Landmark landmark, ViewSystem system, Span<double> couplings, Vector3D guessShare, Vector3D guessByCentre, double guess)
    {
        Span<Observation> observations = landmark.Observations;
        LandmarkFactorization factor = landmark.Factorization;
        ReadOnlySpan<double> weighted = _weighted.Values;
        Span<Vector512<double>> diagonal = system.Diagonal, jacobians = Rows(_jacobians);
        Span<double> leftRows =
            system.NextRows(observations[0].View.Column, observations[^1].View.Column, out Span<double> rightRows);
        ref double stored = ref couplings[..(CouplingSize * observations.Length + 2)][0];
        nuint stride = (nuint)system.Stride;
        var gradientLane = Vector512.Create(0.0, 0, 0, 0, 0, 0, 1, 0);
        double whiteSquares = 0, whiteRedundancy = 0;
        for (int i = 0; i < observations.Length; i++, stored = ref Unsafe.Add(ref stored, CouplingSize))
        {
            ReadOnlySpan<double> y = weighted.Slice(8 * i, 8);
            CameraView view = observations[i].View;
            Vector3D shareU = factor.SolveLower(new Vector3D(y[0], y[1], y[2])),
                shareV = factor.SolveLower(new Vector3D(y[4], y[5], y[6]));
            double pullU = y[3] - shareU.Dot(factor.Pull), pullV = y[7] - shareV.Dot(factor.Pull), weight = observations[i].Weight;
            Vector512<double> ju = jacobians[2 * i], jv = jacobians[2 * i + 1];
            Vector512<double> z0 = ju * shareU.X + jv * shareV.X, z1 = ju * shareU.Y + jv * shareV.Y,
                z2 = ju * shareU.Z + jv * shareV.Z;
            Span<Vector512<double>> block = diagonal.Slice(view.Column, 6);
            AddRow(block, ref jacobians[2 * i], ju * weight + gradientLane * pullU, ref jacobians[2 * i + 1],
                jv * weight + gradientLane * pullV);
            if (i == 0 && factor.GuessWeight > 0)
            {
                var row = Vector512.Create(guessByCentre.X, guessByCentre.Y, guessByCentre.Z, 0, 0, 0, 0, 0);
                Vector512<double> scaled =
                    row * factor.GuessWeight + gradientLane * (factor.GuessWeight * guess - guessShare.Dot(factor.Pull));
                (z0, z1, z2) = (z0 + row * guessShare.X, z1 + row * guessShare.Y, z2 + row * guessShare.Z);
                block[0] += scaled * guessByCentre.X;
                block[1] += scaled * guessByCentre.Y;
                block[2] += scaled * guessByCentre.Z;
            }

            double u = _weights.U[i], v = _weights.V[i];
            nuint driftRow = (nuint)(3 + 2 * view.Camera) * stride;
            ref double left = ref leftRows[view.Column], right = ref rightRows[view.Column];
            z0.StoreUnsafe(ref left);
            z1.StoreUnsafe(ref left, stride);
            z2.StoreUnsafe(ref left, 2 * stride);
            (ju * u).StoreUnsafe(ref left, driftRow);
            (jv * u).StoreUnsafe(ref left, driftRow + stride);
            (-z0).StoreUnsafe(ref right);
            (-z1).StoreUnsafe(ref right, stride);
            (-z2).StoreUnsafe(ref right, 2 * stride);
            (ju * v).StoreUnsafe(ref right, driftRow);
            (jv * v).StoreUnsafe(ref right, driftRow + stride);
            z0.StoreUnsafe(ref stored);
            z1.StoreUnsafe(ref stored, 6);
            z2.StoreUnsafe(ref stored, 12);

            double variance = 1 / weight;
            whiteSquares += (pullU * pullU + pullV * pullV) * variance;
            whiteRedundancy += (2 * (weight + u * v) - shareU.SquaredLength - shareV.SquaredLength) * variance;
        }

        if (factor.GuessWeight == 0)
        {
            WhiteShare += new ResidualShare(whiteSquares, whiteRedundancy);
            Total += new ResidualShare(factor.Misfit, 2 * observations.Length - 3);
        }
    }
}
