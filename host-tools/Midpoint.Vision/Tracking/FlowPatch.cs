using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Vision;

/// <summary>
/// A patch of 8 × 8 pixels, ready for Lucas-Kanade alignment in translation. It has zero mean and unit norm, and its
/// gradients are made orthogonal to both, so that neither the gain nor the offset of an image moves the result.
/// </summary>
/// <remarks>
/// Lucas and Kanade, "An Iterative Image Registration Technique with an Application to Stereo Vision", 1981, in the inverse
/// compositional form of Baker and Matthews, "Lucas-Kanade 20 Years On", 2004, section 3.2. Correlations are zero-mean and
/// normalised (ZNCC).
/// </remarks>
[SkipLocalsInit]
internal unsafe struct FlowPatch
{
    private const int Side = 8, MostIterations = 10;
    private const float Half = 3.5f;

    /// <summary>Keeps a patch that shows only an edge from sliding along it.</summary>
    private const float Damping = 0.01f, EnergyDamping = 0.002f;

    private const float SmallestEnergy = 8;

    /// <summary>The steps, in a level's pixels, at which alignment stops on the finest level and on the others.</summary>
    private const float FineTolerance = 0.05f, CoarseTolerance = 0.15f;

    /// <summary>A level's result is passed down only above this correlation.</summary>
    private const float LeastLevelCorrelation = 0.5f;

    /// <summary>Shortens a step that reverses the last, so that the alignment does not oscillate.</summary>
    private const float ReversalDamping = 0.6f;

    private InlineArray8<Vector256<float>> _values, _stepX, _stepY;
    private float _mean;

    /// <summary>
    /// Follows a point from one pyramid to another, from level <paramref name="top"/> down. Gives the correlation at the
    /// finest level, or -1 when the point leaves the image or has no contrast.
    /// </summary>
    /// <param name="position">The guess, then the result.</param>
    public static float Follow(ImagePyramid from, Vector2 origin, ImagePyramid to, ref Vector2 position, int top)
    {
        Unsafe.SkipInit(out FlowPatch patch);
        float correlation = -1;
        for (int level = top; level >= 0; level--)
        {
            float scale = 1f / (1 << level);
            Vector2 scaled = position * scale;
            correlation = patch.TryCapture(from[level], origin * scale)
                ? patch.Align(to[level], ref scaled, tolerance: level == 0 ? FineTolerance : CoarseTolerance)
                : -1;
            position = correlation > LeastLevelCorrelation ? scaled / scale : position;
        }

        return correlation;
    }

    /// <summary>Takes the patch around a position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryCapture(PaddedImage image, Vector2 centre)
    {
        if (!image.Contains(centre, -1))
        {
            return false;
        }

        Surroundings rows;
        Unsafe.SkipInit(out rows);
        var reader = new RowReader(image, centre - Vector2.UnitY);
        var left = new RowReader(image, centre - Vector2.UnitX);
        var right = new RowReader(image, centre + Vector2.UnitX);
        for (int y = 0; y < Side + 2; y++)
        {
            rows[y] = reader.Next();
        }

        for (int y = 0; y < Side; y++)
        {
            _stepX[y] = (right.Next() - left.Next()) * 0.5f;
        }

        return TryPrepare(rows);
    }

    /// <summary>Takes the patch as another view would see it: <paramref name="warp"/> maps its offsets into the image.</summary>
    public bool TryCapture(PaddedImage image, in Matrix3x2 warp)
    {
        if (!image.CanSample(warp, Half + 1))
        {
            return false;
        }

        Surroundings rows = default;
        Vector256<float> across = Vector256.CreateSequence(-Half, 1), one = Vector256<float>.One;
        for (int y = 0; y < Side + 2; y++)
        {
            var down = Vector256.Create(y - 1 - Half);
            rows[y] = image.Sample(warp, across, down);
            if (y is > 0 and <= Side)
            {
                _stepX[y - 1] = (image.Sample(warp, across + one, down) - image.Sample(warp, across - one, down)) * 0.5f;
            }
        }

        return TryPrepare(rows);
    }

    /// <summary>Moves a position to where the patch fits best, and gives the correlation there, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly float Align(PaddedImage image, ref Vector2 position, float tolerance)
    {
        float correlation = -1;
        Vector2 last = default;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            correlation = Compare(image, position, out Vector2 step);
            step *= Vector2.Dot(step, last) < 0 ? ReversalDamping : 1;
            position += step;
            last = step;
            if (step.LengthSquared() < tolerance * tolerance)
            {
                break;
            }
        }

        return correlation;
    }

    /// <summary>The correlation at a position, or -1, and the Gauss-Newton step from there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly float Compare(PaddedImage image, Vector2 position, out Vector2 step)
    {
        step = default;
        if (!image.Contains(position, -1))
        {
            return -1;
        }

        var reader = new RowReader(image, position);
        Vector256<float> sum = default, squares = default, match = default, x = default, y = default;
        Vector256<float> mean = Vector256.Create(_mean);
        for (int row = 0; row < Side; row++)
        {
            Vector256<float> value = reader.Next() - mean;
            sum += value;
            squares += value * value;
            match += value * _values[row];
            x += value * _stepX[row];
            y += value * _stepY[row];
        }

        float total = Vector256.Sum(sum), energy = Vector256.Sum(squares) - total * total / (Side * Side);
        if (energy < SmallestEnergy)
        {
            return -1;
        }

        float scale = 1 / MathF.Sqrt(energy);
        step = new Vector2(Vector256.Sum(x), Vector256.Sum(y)) * scale;
        return Vector256.Sum(match) * scale;
    }

    /// <summary>Turns raw rows, and the gradients left in <see cref="_stepX"/>, into the rows of a Gauss-Newton step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPrepare(in Surroundings rows)
    {
        Vector256<float> sum = default, sumX = default, sumY = default;
        for (int y = 0; y < Side; y++)
        {
            _stepY[y] = (rows[y + 2] - rows[y]) * 0.5f;
            sum += rows[y + 1];
            sumX += _stepX[y];
            sumY += _stepY[y];
        }

        _mean = Vector256.Sum(sum) / (Side * Side);
        Vector256<float> mean = Vector256.Create(_mean), meanX = Vector256.Create(Vector256.Sum(sumX) / (Side * Side));
        Vector256<float> meanY = Vector256.Create(Vector256.Sum(sumY) / (Side * Side));
        Vector256<float> vv = default, vx = default, vy = default, xx = default, xy = default, yy = default;
        for (int y = 0; y < Side; y++)
        {
            Vector256<float> value = _values[y] = rows[y + 1] - mean, gx = _stepX[y] -= meanX, gy = _stepY[y] -= meanY;
            vv += value * value;
            vx += value * gx;
            vy += value * gy;
            xx += gx * gx;
            xy += gx * gy;
            yy += gy * gy;
        }

        float energy = Vector256.Sum(vv), norm = MathF.Sqrt(energy);
        float alongX = Vector256.Sum(vx) / energy, alongY = Vector256.Sum(vy) / energy;
        float a = Vector256.Sum(xx) - alongX * alongX * energy, c = Vector256.Sum(yy) - alongY * alongY * energy;
        float b = Vector256.Sum(xy) - alongX * alongY * energy, damping = Damping * (a + c) + EnergyDamping * energy;
        (a, c) = (a + damping, c + damping);
        float scale = -norm / (a * c - b * b), inverseNorm = 1 / norm;
        for (int y = 0; y < Side; y++)
        {
            Vector256<float> gx = _stepX[y] - _values[y] * alongX, gy = _stepY[y] - _values[y] * alongY;
            _stepX[y] = gx * (c * scale) - gy * (b * scale);
            _stepY[y] = gy * (a * scale) - gx * (b * scale);
            _values[y] *= inverseNorm;
        }

        return energy >= SmallestEnergy;
    }

    /// <summary>The patch's rows, with one more above and below.</summary>
    [InlineArray(Side + 2)]
    private struct Surroundings
    {
        private Vector256<float> _first;
    }

    /// <summary>Reads the bilinear rows of a patch from the top down.</summary>
    private struct RowReader
    {
        private readonly float _across, _down;
        private readonly int _stride;
        private byte* _pixels;
        private Vector256<float> _above;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public RowReader(PaddedImage image, Vector2 centre)
        {
            float left = MathF.Floor(centre.X - Half), top = MathF.Floor(centre.Y - Half);
            _across = centre.X - Half - left;
            _down = centre.Y - Half - top;
            _stride = image.Stride;
            _pixels = image.Row(float.ConvertToIntegerNative<int>(top)) + float.ConvertToIntegerNative<int>(left);
            _above = Read();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Next()
        {
            _pixels += _stride;
            Vector256<float> below = Read(), value = _above + (below - _above) * _down;
            _above = below;
            return value;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private readonly Vector256<float> Read()
        {
            Vector256<float> left = PaddedImage.Load(_pixels);
            return left + (PaddedImage.Load(_pixels + 1) - left) * _across;
        }
    }
}
