using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Dense;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The lenses' share of one landmark's Schur complement, in the notation of <see cref="LandmarkEliminator"/>. With N the Jacobian
/// by a lens, the landmark follows that lens's step by −X, where X = (KᵀWK)⁻¹KᵀWN. What is left of the weighted Jacobian is
/// P = WN − WKX; the views gain JᵀP, and the lenses NᵀP. A lens's eight unknowns fill the lanes of a vector.
/// </summary>
internal sealed class LensEliminator(int cameras, int capacity)
{
    /// <summary>The doubles that X takes for one lens.</summary>
    public const int CouplingSize = 24;

    private readonly DenseMatrix _rows = new(2 * capacity, 8), _weighted = new(2 * capacity, 8);

    /// <summary>For each observation: the row of N for u and that for v.</summary>
    public Span<Vector512<double>> Rows => MemoryMarshal.Cast<double, Vector512<double>>(_rows.Values);

    /// <param name="values">[K e] for each row, in four lanes; <paramref name="weightedValues"/> is W times that.</param>
    /// <param name="jacobians">J for each row.</param>
    /// <param name="guessByLandmark">The row of the guessed depth, by the landmark and by the first view's centre.</param>
    /// <param name="couplings">Where X goes.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Eliminate(
        Landmark landmark, TrackWeights weights, ReadOnlySpan<double> values, ReadOnlySpan<double> weightedValues,
        ReadOnlySpan<double> jacobians, Vector3D guessByLandmark, Vector3D guessByCentre, ViewSystem system, Span<double> couplings)
    {
        Span<Observation> observations = landmark.Observations;
        Span<Vector512<double>> weighted = MemoryMarshal.Cast<double, Vector512<double>>(_weighted.Values);
        Span<Vector512<double>> follows = MemoryMarshal.Cast<double, Vector512<double>>(couplings[..(cameras * CouplingSize)]);
        ReadOnlySpan<double> rows = _rows.Values;
        Span<Vector512<double>> withViews = system.LensWithViews, withLenses = system.LensWithLenses, byLens = Rows;
        ref LandmarkFactorization factor = ref landmark.Factorization;
        Vector3D ownStep = factor.SolveUpper(factor.Pull);
        weights.ApplyAgain(landmark, cameras, byLens, weighted);
        for (int lens = 0; lens < cameras; lens++)
        {
            Vector512<double> x = default, y = default, z = default;
            for (int i = 0; i < observations.Length; i++)
            {
                if (observations[i].View.Camera == lens)
                {
                    ReadOnlySpan<double> k = values.Slice(8 * i, 8);
                    Vector512<double> u = weighted[2 * i], v = weighted[2 * i + 1];
                    (x, y, z) = (Add(x, u, k[0], v, k[4]), Add(y, u, k[1], v, k[5]), Add(z, u, k[2], v, k[6]));
                }
            }

            factor.Solve(ref x, ref y, ref z);
            (follows[3 * lens], follows[3 * lens + 1], follows[3 * lens + 2]) = (x, y, z);
            if (factor.GuessWeight > 0)
            {
                Vector512<double> left =
                    (x * guessByLandmark.X + y * guessByLandmark.Y + z * guessByLandmark.Z) * -factor.GuessWeight;
                Span<Vector512<double>> block = withViews.Slice(system.LensIndex(observations[0].View, lens), 3);
                (block[0], block[1], block[2]) =
                    (block[0] + left * guessByCentre.X, block[1] + left * guessByCentre.Y, block[2] + left * guessByCentre.Z);
            }

            Vector512<double> gradient = default;
            for (int i = 0; i < observations.Length; i++)
            {
                CameraView view = observations[i].View;
                ReadOnlySpan<double> k = weightedValues.Slice(8 * i, 8), j = jacobians.Slice(16 * i, 16);
                ReadOnlySpan<double> n = rows.Slice(16 * i, 16);
                bool isOwn = view.Camera == lens;
                Vector512<double> u = Add(Add(isOwn ? weighted[2 * i] : default, x, -k[0], y, -k[1]), z, -k[2]);
                Vector512<double> v = Add(Add(isOwn ? weighted[2 * i + 1] : default, x, -k[4], y, -k[5]), z, -k[6]);
                Span<Vector512<double>> block = withViews.Slice(system.LensIndex(view, lens), 6);
                for (int row = 0; row < 6; row++)
                {
                    block[row] = Add(block[row], u, j[row], v, j[8 + row]);
                }

                if (isOwn)
                {
                    double pullU = k[3] - Vector3D.Read(k).Dot(ownStep), pullV = k[7] - Vector3D.Read(k[4..]).Dot(ownStep);
                    gradient = Add(gradient, byLens[2 * i], pullU, byLens[2 * i + 1], pullV);
                }

                if (view.Camera <= lens)
                {
                    block = withLenses.Slice((view.Camera * cameras + lens) * Lens.Unknowns, Lens.Unknowns);
                    for (int row = 0; row < Lens.Unknowns; row++)
                    {
                        block[row] = Add(block[row], u, n[row], v, n[8 + row]);
                    }
                }
            }

            system.LensGradients[lens] += gradient;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Add(Vector512<double> sum, Vector512<double> a, double p) =>
        Vector512.MultiplyAddEstimate(a, Vector512.Create(p), sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Add(Vector512<double> sum, Vector512<double> a, double p, Vector512<double> b, double q) =>
        Vector512.MultiplyAddEstimate(a, Vector512.Create(p), Vector512.MultiplyAddEstimate(b, Vector512.Create(q), sum));
}
