namespace Midpoint.Geometry.Inertial;

/// <summary>
/// The preintegrated motion of an interval with its bias Jacobians and covariance. Mutable, so that one instance can be
/// filled again and again without allocating.
/// </summary>
/// <remarks>
/// Preintegration is due to Lupton and Sukkarieh, "Visual-Inertial-Aided Navigation for High-Dynamic Motion in Built Environments
/// Without Initial Conditions", 2012.
/// </remarks>
public sealed class ImuDelta
{
    /// <summary>The number of rows and columns of <see cref="Covariance"/>.</summary>
    public const int Size = 15;

    /// <summary>The first of the three rows and columns of <see cref="Covariance"/> that belong to an error.</summary>
    public const int AlphaRow = 0, RotationRow = 3, BetaRow = 6, AccelerometerBiasRow = 9, GyroscopeBiasRow = 12;

    private readonly double[] _covariance = new double[Size * Size];

    /// <summary>When the interval starts.</summary>
    public long StartNs { get; set; }

    /// <summary>When the interval ends.</summary>
    public long EndNs { get; set; }

    /// <summary>The interval's length in seconds.</summary>
    public double Duration => Nanoseconds.ToSeconds(EndNs - StartNs);

    /// <summary>The bias that was subtracted from the readings.</summary>
    public ImuBias Bias { get; set; }

    /// <summary>The motion at <see cref="Bias"/>.</summary>
    public ImuMotion Motion { get; set; } = ImuMotion.Identity;

    /// <summary>∂α/∂b_a.</summary>
    public Matrix3D AlphaByAccelerometerBias { get; set; }

    /// <summary>∂α/∂b_g.</summary>
    public Matrix3D AlphaByGyroscopeBias { get; set; }

    /// <summary>∂θ/∂b_g, where the rotation changes to R Exp(θ).</summary>
    public Matrix3D RotationByGyroscopeBias { get; set; }

    /// <summary>∂β/∂b_a.</summary>
    public Matrix3D BetaByAccelerometerBias { get; set; }

    /// <summary>∂β/∂b_g.</summary>
    public Matrix3D BetaByGyroscopeBias { get; set; }

    /// <summary>
    /// The covariance, row-major, of the errors (α, θ, β, b_a, b_g): the true motion less the motion corrected to the true
    /// bias at the start, and the bias at the end less the bias at the start.
    /// </summary>
    public Span<double> Covariance => _covariance;

    /// <summary>The motion, to first order, had another bias been subtracted.</summary>
    /// <remarks>Forster et al., "On-Manifold Preintegration for Real-Time Visual-Inertial Odometry", 2017, equation 44.</remarks>
    public ImuMotion Corrected(in ImuBias bias)
    {
        Vector3D accelerometer = bias.Accelerometer - Bias.Accelerometer, gyroscope = bias.Gyroscope - Bias.Gyroscope;
        return new(
            Motion.Rotation * Rotation.Exp(RotationByGyroscopeBias * gyroscope),
            Motion.Beta + BetaByAccelerometerBias * accelerometer + BetaByGyroscopeBias * gyroscope,
            Motion.Alpha + AlphaByAccelerometerBias * accelerometer + AlphaByGyroscopeBias * gyroscope);
    }

    /// <summary>Makes this delta equal to another.</summary>
    public void CopyFrom(ImuDelta other)
    {
        (StartNs, EndNs, Bias, Motion) = (other.StartNs, other.EndNs, other.Bias, other.Motion);
        (AlphaByAccelerometerBias, AlphaByGyroscopeBias) = (other.AlphaByAccelerometerBias, other.AlphaByGyroscopeBias);
        (BetaByAccelerometerBias, BetaByGyroscopeBias) = (other.BetaByAccelerometerBias, other.BetaByGyroscopeBias);
        RotationByGyroscopeBias = other.RotationByGyroscopeBias;
        other.Covariance.CopyTo(_covariance);
    }

    /// <summary>Extends this delta by the one that starts where it ends. That one is first corrected to this one's bias.</summary>
    public void Append(ImuDelta next)
    {
        if (next.StartNs != EndNs)
        {
            throw new ArgumentException($"The next delta starts at {next.StartNs} ns, not at {EndNs} ns.", nameof(next));
        }

        ImuMotion added = next.Corrected(Bias);
        Matrix3D turn = Motion.Rotation.ToMatrix(), back = added.Rotation.Inverse().ToMatrix();
        Matrix3D alphaByRotation = -(turn * Matrix3D.Skew(added.Alpha)), betaByRotation = -(turn * Matrix3D.Skew(added.Beta));

        // The whole's error is `carry` times this delta's error plus `reframe` times the next one's.
        Span<double> carry = stackalloc double[Size * Size], reframe = stackalloc double[Size * Size];
        SetIdentity(carry);
        SetBlock(carry, AlphaRow, RotationRow, alphaByRotation);
        SetBlock(carry, AlphaRow, BetaRow, Matrix3D.Identity * next.Duration);
        SetBlock(carry, AlphaRow, AccelerometerBiasRow, turn * next.AlphaByAccelerometerBias);
        SetBlock(carry, AlphaRow, GyroscopeBiasRow, turn * next.AlphaByGyroscopeBias);
        SetBlock(carry, RotationRow, RotationRow, back);
        SetBlock(carry, RotationRow, GyroscopeBiasRow, next.RotationByGyroscopeBias);
        SetBlock(carry, BetaRow, RotationRow, betaByRotation);
        SetBlock(carry, BetaRow, AccelerometerBiasRow, turn * next.BetaByAccelerometerBias);
        SetBlock(carry, BetaRow, GyroscopeBiasRow, turn * next.BetaByGyroscopeBias);
        SetIdentity(reframe);
        SetBlock(reframe, AlphaRow, AlphaRow, turn);
        SetBlock(reframe, BetaRow, BetaRow, turn);

        Span<double> sum = stackalloc double[Size * Size];
        AddCongruent(carry, _covariance, sum);
        AddCongruent(reframe, next._covariance, sum);
        sum.CopyTo(_covariance);

        AlphaByAccelerometerBias += BetaByAccelerometerBias * next.Duration + turn * next.AlphaByAccelerometerBias;
        AlphaByGyroscopeBias +=
            BetaByGyroscopeBias * next.Duration + alphaByRotation * RotationByGyroscopeBias + turn * next.AlphaByGyroscopeBias;
        BetaByAccelerometerBias += turn * next.BetaByAccelerometerBias;
        BetaByGyroscopeBias += betaByRotation * RotationByGyroscopeBias + turn * next.BetaByGyroscopeBias;
        RotationByGyroscopeBias = back * RotationByGyroscopeBias + next.RotationByGyroscopeBias;
        Motion = Motion.Then(added, next.Duration);
        EndNs = next.EndNs;
    }

    /// <summary>Sets a block of the covariance and its mirror image.</summary>
    public void SetCovariance(int row, int column, in Matrix3D block)
    {
        if (row == column)
        {
            SetBlock(_covariance, row, row, (block + block.Transposed()) * 0.5);
            return;
        }

        SetBlock(_covariance, row, column, block);
        SetBlock(_covariance, column, row, block.Transposed());
    }

    private static void SetBlock(Span<double> matrix, int row, int column, in Matrix3D block) =>
        block.Write(matrix[(row * Size + column)..], Size);

    private static void SetIdentity(Span<double> zeros)
    {
        for (int i = 0; i < Size; i++)
        {
            zeros[i * Size + i] = 1;
        }
    }

    /// <summary>sum += map · symmetric · mapᵀ, for a sparse map.</summary>
    private static void AddCongruent(ReadOnlySpan<double> map, ReadOnlySpan<double> symmetric, Span<double> sum)
    {
        Span<double> row = stackalloc double[Size];
        for (int i = 0; i < Size; i++)
        {
            row.Clear();
            for (int k = 0; k < Size; k++)
            {
                double factor = map[i * Size + k];
                for (int j = 0; factor != 0 && j < Size; j++)
                {
                    row[j] += factor * symmetric[k * Size + j];
                }
            }

            for (int j = 0; j <= i; j++)
            {
                double value = sum[i * Size + j];
                for (int k = 0; k < Size; k++)
                {
                    value += row[k] * map[j * Size + k];
                }

                sum[i * Size + j] = sum[j * Size + i] = value;
            }
        }
    }
}
