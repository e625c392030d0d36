using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Midpoint.Estimation.Window;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The inverse covariance W of one landmark's residuals under white noise plus a random walk, one walk for each camera.
/// With D the white weights, W = D − DΣD, where Σ is the covariance that a Kalman smoother gives the walk. Off the
/// diagonal Σ is a product of smoother gains, so W_ij = D_i δ_ij + U_i V_j for i ≤ j: it is applied in linear time, and it
/// adds just two rows to the landmark's three in the Schur complement. The smoother is that of Rauch, Tung and Striebel,
/// "Maximum Likelihood Estimates of Linear Dynamic Systems", 1965.
/// </summary>
internal sealed class TrackWeights(int capacity)
{
    private readonly double[] _filtered = new double[capacity], _gains = new double[capacity];
    private readonly int[] _chain = new int[capacity];

    public double[] U { get; } = new double[capacity];

    public double[] V { get; } = new double[capacity];

    /// <summary>
    /// Sets <paramref name="weighted"/> to W times <paramref name="values"/>, lane by lane, and fills in U and V.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(
        Landmark landmark, int cameras, double drift, ReadOnlySpan<Vector512<double>> values, Span<Vector512<double>> weighted)
    {
        const double FirstStep = 0.05;
        ReadOnlySpan<Observation> observations = landmark.Observations;
        double rate = drift * drift * landmark.NoiseScale, inverseDepth = landmark.WeighedInverseDepth;
        double[] u = U, v = V, filtered = _filtered, gains = _gains;
        int[] chain = _chain;
        for (int camera = 0; camera < cameras; camera++)
        {
            int length = 0;
            CameraView? previous = null;
            double variance = 0, product = 1;
            Vector512<double> sum = default;
            for (int i = 0; i < observations.Length; i++)
            {
                ref readonly Observation observation = ref observations[i];
                if (observation.View.Camera != camera)
                {
                    continue;
                }

                double predicted =
                    variance + rate * (previous is null ? FirstStep : TrackNoise.Wear(previous, observation.View, inverseDepth));
                if (length > 0)
                {
                    gains[length - 1] = variance / predicted;
                    product *= gains[length - 1];
                }

                filtered[length] = variance = predicted / (1 + predicted * observation.Weight);
                (u[i], v[i]) = (observation.Weight / product, -observation.Weight * product);
                sum += values[i] * u[i];
                weighted[i] = sum;
                (chain[length++], previous) = (i, observation.View);
            }

            sum = default;
            for (int k = length - 1; k >= 0; k--)
            {
                int i = chain[k];
                variance = k == length - 1 ? variance : filtered[k] + gains[k] * (gains[k] * variance - filtered[k]);
                v[i] *= variance;
                weighted[i] = values[i] * observations[i].Weight + weighted[i] * v[i] + sum * u[i];
                sum += values[i] * v[i];
            }
        }
    }

    /// <summary>After <see cref="Apply"/>: the same W times other values, of which each observation has two rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyAgain(Landmark landmark, int cameras, ReadOnlySpan<Vector512<double>> values, Span<Vector512<double>> weighted)
    {
        ReadOnlySpan<Observation> observations = landmark.Observations;
        double[] u = U, v = V;
        for (int camera = 0; camera < cameras; camera++)
        {
            Vector512<double> first = default, second = default;
            for (int i = 0; i < observations.Length; i++)
            {
                if (observations[i].View.Camera == camera)
                {
                    (first, second) = (first + values[2 * i] * u[i], second + values[2 * i + 1] * u[i]);
                    weighted[2 * i] = values[2 * i] * observations[i].Weight + first * v[i];
                    weighted[2 * i + 1] = values[2 * i + 1] * observations[i].Weight + second * v[i];
                }
            }

            (first, second) = (default, default);
            for (int i = observations.Length - 1; i >= 0; i--)
            {
                if (observations[i].View.Camera == camera)
                {
                    weighted[2 * i] += first * u[i];
                    weighted[2 * i + 1] += second * u[i];
                    (first, second) = (first + values[2 * i] * v[i], second + values[2 * i + 1] * v[i]);
                }
            }
        }
    }
}
