namespace Midpoint.Geometry.Inertial;

/// <summary>The motion from the start of a board's delta up to a time within it.</summary>
/// <param name="Bow">Where known, the mean of the rotation vector since the previous knot, less half its final value.</param>
public readonly record struct Knot(long TimeNs, ImuMotion Motion, Vector3D? Bow = null);

/// <summary>One delta from a board, in host time. Its knots let the host cut it at any time and correct it to any bias.</summary>
public sealed class KnotDelta
{
    private readonly Knot[] _knots;

    /// <summary>A delta through some knots.</summary>
    /// <param name="knots">At least one, at rising times after <paramref name="startNs"/>. The last is the delta's end.</param>
    /// <param name="bias">The bias that the board subtracted.</param>
    public KnotDelta(long startNs, ReadOnlySpan<Knot> knots, in ImuBias bias)
    {
        ArgumentOutOfRangeException.ThrowIfZero(knots.Length, nameof(knots));
        _knots = [new Knot(startNs, ImuMotion.Identity), .. knots];
        for (int i = 1; i < _knots.Length; i++)
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(_knots[i].TimeNs, _knots[i - 1].TimeNs, nameof(knots));
        }

        Bias = bias;
        Pieces = new KnotPiece[knots.Length];
        for (int i = 0; i < Pieces.Length; i++)
        {
            Pieces[i] = new KnotPiece(_knots, i, bias);
        }
    }

    /// <summary>When the delta starts.</summary>
    public long StartNs => _knots[0].TimeNs;

    /// <summary>When the delta ends.</summary>
    public long EndNs => _knots[^1].TimeNs;

    /// <summary>The knots after the start. The last is the whole motion.</summary>
    public ReadOnlySpan<Knot> Knots => _knots.AsSpan(1);

    /// <summary>The bias that the board subtracted.</summary>
    public ImuBias Bias { get; }

    /// <summary>The number of sample periods that the delta spans.</summary>
    public int SampleCount { get; init; }

    /// <summary>Whether a reading was at the end of its range.</summary>
    public bool IsClipped { get; init; }

    /// <summary>The standard deviation in rad that clipping or missing data add to each axis of the rotation.</summary>
    public double RotationDoubt { get; init; }

    /// <summary>The standard deviation in m/s that clipping or missing data add to each axis of β.</summary>
    public double BetaDoubt { get; init; }

    /// <summary>The whole interval with the covariance and Jacobians that the board computed, for use without cutting.</summary>
    public ImuDelta? Whole { get; init; }

    internal KnotPiece[] Pieces { get; }
}
