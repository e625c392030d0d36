using Midpoint.Geometry.Dense;

namespace Midpoint.Optimization;

/// <summary>The lower triangular W with WᵀW = P⁻¹, which turns a residual of covariance P into standard deviations.</summary>
/// <param name="size">The residual's length.</param>
public sealed class Whitening(int size)
{
    private readonly DenseMatrix _work = new(), _matrix = new(size, size);

    /// <summary>Wᵀ.</summary>
    internal DenseMatrix Transpose { get; } = new(size, size);

    /// <summary>For independent components with these standard deviations.</summary>
    public static Whitening FromSigmas(params ReadOnlySpan<double> sigmas)
    {
        var whitening = new Whitening(sigmas.Length);
        whitening.SetSigmas(sigmas);
        return whitening;
    }

    /// <summary>Sets independent standard deviations.</summary>
    public void SetSigmas(params ReadOnlySpan<double> sigmas)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sigmas.Length, size);
        _matrix.Reset(size, size);
        for (int i = 0; i < size; i++)
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sigmas[i]);
            _matrix[i, i] = 1 / sigmas[i];
        }

        Transpose.CopyFrom(_matrix);
    }

    /// <summary>Sets a positive definite covariance, given row after row.</summary>
    public void SetCovariance(ReadOnlySpan<double> covariance)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(covariance.Length, size * size);
        _work.Reset(size, 2 * size);
        for (int i = 0; i < size; i++)
        {
            covariance.Slice(i * size, size).CopyTo(_work.Row(i));
            _work[i, size + i] = 1;
        }

        if (Cholesky.Factor(_work) < size)
        {
            throw new ArgumentException("The covariance is not positive definite.", nameof(covariance));
        }

        for (int i = 0; i < size; i++)
        {
            _work.Row(i)[size..].CopyTo(_matrix.Row(i));
        }

        Transpose.TransposeFrom(_matrix);
    }

    /// <summary>Replaces r by Wr.</summary>
    public void Apply(Span<double> residual)
    {
        for (int i = size - 1; i >= 0; i--)
        {
            residual[i] = DenseKernels.Dot(_matrix.Row(i)[..(i + 1)], residual[..(i + 1)]);
        }
    }
}
