using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using static Midpoint.Geometry.Inertial.ImuDelta;

namespace Midpoint.Tests.Oracles;

/// <summary>
/// Mid-point preintegration as the textbooks give it: P' = F P Fᵀ + G Q Gᵀ and J' = F J at every sample, with dense 15x15
/// and 15x18 matrices. It takes both ends of a step for fresh noise, so its white noise comes out at half the truth.
/// </summary>
internal sealed class TextbookRecursion
{
    private const int Noises = 18;

    private readonly double[] _f = new double[Size * Size], _g = new double[Size * Noises], _gq = new double[Size * Noises];
    private readonly double[] _jacobian = new double[Size * Size], _product = new double[Size * Size];
    private readonly double[] _transposed = new double[Size * Noises];

    /// <param name="whiteFactor">Multiplies the white noise's variance: 2 makes up for the double counting.</param>
    public void Integrate(ReadOnlySpan<ImuSample> samples, in ImuBias bias, in ImuNoise noise, double whiteFactor, ImuDelta into)
    {
        Rotation rotation = Rotation.Identity;
        Vector3D alpha = default, beta = default;
        into.Covariance.Clear();
        SetIdentity(_jacobian);
        for (int k = 1; k < samples.Length; k++)
        {
            double dt = Nanoseconds.ToSeconds(samples[k].TimeNs - samples[k - 1].TimeNs);
            Vector3D turn = ((samples[k - 1].Gyroscope + samples[k].Gyroscope) / 2 - bias.Gyroscope) * dt;
            Vector3D a0 = samples[k - 1].Accelerometer - bias.Accelerometer, a1 = samples[k].Accelerometer - bias.Accelerometer;
            Matrix3D r0 = rotation.ToMatrix(), r1 = (rotation *= Rotation.Exp(turn)).ToMatrix();
            Vector3D mean = (r0 * a0 + r1 * a1) / 2;
            alpha += beta * dt + mean * (dt * dt / 2);
            beta += mean * dt;

            Linearise(r0, r1, a0, a1, turn, dt);
            double accelerometer = whiteFactor * Math.Pow(noise.AccelerometerNoiseDensity, 2) / dt;
            double gyroscope = whiteFactor * Math.Pow(noise.GyroscopeNoiseDensity, 2) / dt;
            Propagate(
                [accelerometer, gyroscope, accelerometer, gyroscope,
                    Math.Pow(noise.AccelerometerRandomWalk, 2) / dt, Math.Pow(noise.GyroscopeRandomWalk, 2) / dt],
                into.Covariance);
        }

        Matrix3D Block(int row, int column) => Matrix3D.Read(_jacobian.AsSpan(row * Size + column), Size);
        (into.StartNs, into.EndNs, into.Bias, into.Motion) =
            (samples[0].TimeNs, samples[^1].TimeNs, bias, new(rotation, beta, alpha));
        into.AlphaByAccelerometerBias = Block(AlphaRow, AccelerometerBiasRow);
        into.AlphaByGyroscopeBias = Block(AlphaRow, GyroscopeBiasRow);
        into.RotationByGyroscopeBias = Block(RotationRow, GyroscopeBiasRow);
        into.BetaByAccelerometerBias = Block(BetaRow, AccelerometerBiasRow);
        into.BetaByGyroscopeBias = Block(BetaRow, GyroscopeBiasRow);
    }

    private static void SetIdentity(double[] matrix)
    {
        Array.Clear(matrix);
        for (int i = 0; i < Size; i++)
        {
            matrix[i * Size + i] = 1;
        }
    }

    /// <summary>sum += a bᵀ, for two matrices of 15 rows.</summary>
    private static void AddProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int columns, Span<double> sum)
    {
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < Size; j++)
            {
                ReadOnlySpan<double> left = a.Slice(i * columns, columns), right = b.Slice(j * columns, columns);
                double value = 0;
                for (int k = 0; k < left.Length; k++)
                {
                    value += left[k] * right[k];
                }

                sum[i * Size + j] += value;
            }
        }
    }

    private void Linearise(in Matrix3D r0, in Matrix3D r1, Vector3D a0, Vector3D a1, Vector3D turn, double dt)
    {
        void F(int row, int column, in Matrix3D block) => block.Write(_f.AsSpan(row * Size + column), Size);
        void G(int row, int column, in Matrix3D block) => block.Write(_g.AsSpan(row * Noises + column), Noises);

        Matrix3D back = Rotation.Exp(-turn).ToMatrix(), thetaByRate = Rotation.RightJacobian(turn) * dt;
        Matrix3D meanByTheta = (r0 * Matrix3D.Skew(a0) + r1 * Matrix3D.Skew(a1) * back) * -0.5;
        Matrix3D meanByRate = r1 * Matrix3D.Skew(a1) * thetaByRate * -0.5;
        SetIdentity(_f);
        F(AlphaRow, BetaRow, Matrix3D.Identity * dt);
        F(RotationRow, RotationRow, back);
        F(RotationRow, GyroscopeBiasRow, -thetaByRate);
        G(RotationRow, 3, thetaByRate * 0.5);
        G(RotationRow, 9, thetaByRate * 0.5);
        G(AccelerometerBiasRow, 12, Matrix3D.Identity * dt);
        G(GyroscopeBiasRow, 15, Matrix3D.Identity * dt);
        foreach ((int row, double scale) in (ReadOnlySpan<(int, double)>)[(AlphaRow, dt * dt / 2), (BetaRow, dt)])
        {
            F(row, RotationRow, meanByTheta * scale);
            F(row, AccelerometerBiasRow, (r0 + r1) * (-scale / 2));
            F(row, GyroscopeBiasRow, meanByRate * -scale);
            G(row, 0, r0 * (scale / 2));
            G(row, 3, meanByRate * (scale / 2));
            G(row, 6, r1 * (scale / 2));
            G(row, 9, meanByRate * (scale / 2));
        }
    }

    private void Propagate(ReadOnlySpan<double> variances, Span<double> covariance)
    {
        for (int i = 0; i < _g.Length; i++)
        {
            _gq[i] = _g[i] * variances[i % Noises / 3];
        }

        Array.Clear(_product);
        AddProduct(_f, covariance, Size, _product);
        covariance.Clear();
        AddProduct(_product, _f, Size, covariance);
        AddProduct(_gq, _g, Noises, covariance);

        for (int i = 0; i < Size * Size; i++)
        {
            _transposed[i] = _jacobian[i % Size * Size + i / Size];
        }

        Array.Clear(_jacobian);
        AddProduct(_f, _transposed, Size, _jacobian);
    }
}
