using System;
using static Midpoint.Deltas.UncertaintyLayout;

namespace Midpoint.Deltas
{
    /// <summary>
    /// A delta's covariance and bias Jacobians by Simpson's rule over its start, its middle knot and its end.
    /// Noise that enters at time s, with u = T − s, reaches (α, φ, β) at the end through M_a = [u I; 0; I] and
    /// M_g = [−[a]; I; −[b]], where a = α_T − α_s − β_s u and b = β_T − β_s. So P = ∫ σ² M Mᵀ ds and J = −∫ M R_s ds.
    /// </summary>
    internal sealed class KnotQuadrature
    {
        private readonly float[] _origin = new float[DeltaMessage.KnotSize];
        private readonly DeltaMessage _delta;
        private float _gyroscopeVariance;
        private int _end;

        public KnotQuadrature(DeltaMessage delta)
        {
            _delta = delta;
            _origin[0] = 1;
        }

        /// <param name="noise">The gyroscope's density and random walk, then the accelerometer's.</param>
        public void Fill(float[] noise)
        {
            float[] u = _delta.Uncertainty, knots = _delta.Knots;
            int count = _delta.KnotCount, middle = count / 2;
            float duration = _delta.DurationUs * 1e-6f, x = (float)(middle * _delta.SamplesPerKnot) / _delta.SampleCount;
            _end = (count - 1) * DeltaMessage.KnotSize;
            _gyroscopeVariance = noise[0] * noise[0];
            Array.Clear(u, 0, Size);

            // With the middle far off centre Simpson's rule has a negative weight; the trapezoid rule never has.
            bool isCentred = x > 0.33f && x < 0.67f;
            float middleWeight = isCentred ? 1 / (6 * x * (1 - x)) : middle > 0 ? 0.5f : 0;
            float endWeight = 0.5f - middleWeight * x;
            Add(_origin, 0, duration, (1 - middleWeight - endWeight) * duration);
            Add(knots, _end, 0, endWeight * duration);
            if (middle > 0)
            {
                Add(knots, (middle - 1) * DeltaMessage.KnotSize, (1 - x) * duration, middleWeight * duration);
            }

            // The accelerometer's share is exact, which keeps the covariance of even one sample positive definite.
            float beta = noise[2] * noise[2] * duration, cross = beta * duration * 0.5f, alpha = beta * duration * duration / 3;
            u[AlphaAlpha] += alpha;
            u[AlphaAlpha + 3] += alpha;
            u[AlphaAlpha + 5] += alpha;
            u[BetaBeta] += beta;
            u[BetaBeta + 3] += beta;
            u[BetaBeta + 5] += beta;
            u[AlphaBeta] += cross;
            u[AlphaBeta + 4] += cross;
            u[AlphaBeta + 8] += cross;
            u[RotationVariance] = _gyroscopeVariance * duration;
            u[GyroscopeBiasVariance] = noise[1] * noise[1] * duration;
            u[AccelerometerBiasVariance] = noise[3] * noise[3] * duration;
        }

        private static void AddOwnSquare(float[] u, int at, float x, float y, float z, float weight)
        {
            float wx = weight * x, wy = weight * y, zz = weight * z * z;
            u[at] += wy * y + zz;
            u[at + 1] -= wx * y;
            u[at + 2] -= wx * z;
            u[at + 3] += wx * x + zz;
            u[at + 4] -= wy * z;
            u[at + 5] += wx * x + wy * y;
        }

        private void Add(float[] node, int at, float remaining, float weight)
        {
            float[] u = _delta.Uncertainty, k = _delta.Knots;

            // A knot holds its quaternion at 0, β at 4 and α at 7.
            float w = node[at], x = node[at + 1], y = node[at + 2], z = node[at + 3], twice = 2 * weight;

            // The rotation matrix times the weight.
            float r00 = weight - twice * (y * y + z * z), r01 = twice * (x * y - w * z), r02 = twice * (x * z + w * y);
            float r10 = twice * (x * y + w * z), r11 = weight - twice * (x * x + z * z), r12 = twice * (y * z - w * x);
            float r20 = twice * (x * z - w * y), r21 = twice * (y * z + w * x), r22 = weight - twice * (x * x + y * y);
            u[BetaByAccelerometerBias] -= r00;
            u[BetaByAccelerometerBias + 1] -= r01;
            u[BetaByAccelerometerBias + 2] -= r02;
            u[BetaByAccelerometerBias + 3] -= r10;
            u[BetaByAccelerometerBias + 4] -= r11;
            u[BetaByAccelerometerBias + 5] -= r12;
            u[BetaByAccelerometerBias + 6] -= r20;
            u[BetaByAccelerometerBias + 7] -= r21;
            u[BetaByAccelerometerBias + 8] -= r22;
            if (remaining == 0)
            {
                return;
            }

            float bx = k[_end + 4] - node[at + 4], by = k[_end + 5] - node[at + 5], bz = k[_end + 6] - node[at + 6];
            float ax = k[_end + 7] - node[at + 7] - node[at + 4] * remaining;
            float ay = k[_end + 8] - node[at + 8] - node[at + 5] * remaining;
            float az = k[_end + 9] - node[at + 9] - node[at + 6] * remaining;
            for (int column = 0; column < 3; column++)
            {
                x = column == 0 ? r00 : column == 1 ? r01 : r02;
                y = column == 0 ? r10 : column == 1 ? r11 : r12;
                z = column == 0 ? r20 : column == 1 ? r21 : r22;
                u[AlphaByAccelerometerBias + column] -= remaining * x;
                u[AlphaByAccelerometerBias + 3 + column] -= remaining * y;
                u[AlphaByAccelerometerBias + 6 + column] -= remaining * z;
                u[BetaByGyroscopeBias + column] += by * z - bz * y;
                u[BetaByGyroscopeBias + 3 + column] += bz * x - bx * z;
                u[BetaByGyroscopeBias + 6 + column] += bx * y - by * x;
                u[AlphaByGyroscopeBias + column] += ay * z - az * y;
                u[AlphaByGyroscopeBias + 3 + column] += az * x - ax * z;
                u[AlphaByGyroscopeBias + 6 + column] += ax * y - ay * x;
            }

            // [a][b]ᵀ = (a·b) I − b aᵀ.
            float variance = _gyroscopeVariance * weight;
            AddOwnSquare(u, AlphaAlpha, ax, ay, az, variance);
            AddOwnSquare(u, BetaBeta, bx, by, bz, variance);
            x = variance * bx;
            y = variance * by;
            z = variance * bz;
            u[AlphaBeta] += y * ay + z * az;
            u[AlphaBeta + 1] -= x * ay;
            u[AlphaBeta + 2] -= x * az;
            u[AlphaBeta + 3] -= y * ax;
            u[AlphaBeta + 4] += x * ax + z * az;
            u[AlphaBeta + 5] -= y * az;
            u[AlphaBeta + 6] -= z * ax;
            u[AlphaBeta + 7] -= z * ay;
            u[AlphaBeta + 8] += x * ax + y * ay;
            u[RotationAlpha] += variance * ax;
            u[RotationAlpha + 1] += variance * ay;
            u[RotationAlpha + 2] += variance * az;
            u[RotationBeta] += x;
            u[RotationBeta + 1] += y;
            u[RotationBeta + 2] += z;
        }
    }
}
