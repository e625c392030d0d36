using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Midpoint.Vision;

/// <summary>
/// How a point looked when its track began. Aligning each new image with it, under an affine warp and any gain and offset,
/// keeps errors from adding up from frame to frame. The alignment is inverse compositional, so all but one sampling of the
/// image and a few dot products is prepared once.
/// </summary>
/// <remarks>
/// Baker and Matthews, "Lucas-Kanade 20 Years On", 2004, section 3.2. Correlations are zero-mean and normalised (ZNCC).
/// </remarks>
[SkipLocalsInit]
internal sealed class AnchorPatch
{
    private const int Groups = 15;
    private const int MostIterations = 6;
    private const float Spacing = 1.25f;

    /// <summary>The standard deviation in pixels of the Gaussian that weights the samples.</summary>
    private const float WeightSigma = 4.5f;

    /// <summary>Pulls the warp's shape towards its prediction: a bare corner looks the same at every scale.</summary>
    private const float ShapePriorWeight = 0.3f;

    private const float Tolerance = 0.02f;

    /// <summary>The least contrast, in squared grey levels.</summary>
    private const float LeastTemplateVariance = 0.5f, LeastImageVariance = 0.25f;

    /// <summary>Under this correlation the alignment is given up.</summary>
    private const float HopelessCorrelation = 0.3f;

    /// <summary>The unknowns: offset, gain, two of translation, four of shape.</summary>
    private const int Unknowns = 8;

    private static readonly Samples[] Pattern = MakePattern();
    private static readonly float Radius = Pattern.Max(group => Largest(Vector256.Abs(group.X))) + 1;

    private readonly Template[] _template = new Template[Groups];
    private InlineArray8<Vector256<float>> _inverse;

    /// <summary>The projection of the patch itself on the Jacobian.</summary>
    private Vector256<float> _templateProjection;

    /// <summary>
    /// How far, in pixels, the patch must slide in its weakest direction to change by as much as its own contrast. A point on
    /// a nearly straight edge is loose: it correlates well even when it has slid.
    /// </summary>
    public float Looseness { get; private set; }

    /// <summary>Takes the patch around a position. False where it has no contrast.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryCapture(PaddedImage image, Vector2 centre)
    {
        var warp = Matrix3x2.CreateTranslation(centre);
        if (!image.CanSample(warp, Radius))
        {
            return false;
        }

        Vector256<float> sum = default, squares = default, one = Vector256<float>.One;
        Samples[] pattern = Pattern;
        for (int i = 0; i < pattern.Length; i++)
        {
            (Vector256<float> x, Vector256<float> y, Vector256<float> weight) = pattern[i];
            Vector256<float> value = image.Sample(warp, x, y);
            _template[i] = new(
                value,
                image.Sample(warp, x + one, y) - image.Sample(warp, x - one, y),
                image.Sample(warp, x, y + one) - image.Sample(warp, x, y - one));
            sum += weight * value;
            squares += weight * value * value;
        }

        float mean = Vector256.Sum(sum), variance = Vector256.Sum(squares) - mean * mean;
        if (variance < LeastTemplateVariance)
        {
            return false;
        }

        float scale = 1 / MathF.Sqrt(variance);
        foreach (ref Template group in _template.AsSpan())
        {
            group = new((group.Value - Vector256.Create(mean)) * scale, group.X * (scale / 2), group.Y * (scale / 2));
        }

        InvertInformation();
        float xx = _inverse[2][2], xy = _inverse[2][3], yy = _inverse[3][3];
        Looseness = MathF.Sqrt((xx + yy + MathF.Sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)) / 2);
        return true;
    }

    /// <summary>Refines a warp from the patch's offsets into an image. Gives the correlation, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Align(PaddedImage image, ref Matrix3x2 warp)
    {
        Matrix3x2 predicted = warp;
        float correlation = -1;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            if (!image.CanSample(warp, Radius) || !Matrix3x2.Invert(warp, out Matrix3x2 inverse))
            {
                return -1;
            }

            Vector256<float> gradient = Project(image, warp, out float variance);
            if (variance < LeastImageVariance)
            {
                return -1;
            }

            correlation = gradient[1] / MathF.Sqrt(variance);
            if (correlation < HopelessCorrelation)
            {
                break;
            }

            // Dividing by the fitted gain leaves the gain's own row, and the offset's, with nothing to correct.
            Matrix3x2 shapeError = Matrix3x2.Identity - predicted * inverse;
            var prior = Vector256.Create(0, 0, 0, 0, shapeError.M11, shapeError.M12, shapeError.M21, shapeError.M22);
            gradient = gradient / gradient[1] - _templateProjection + prior * ShapePriorWeight;
            Vector256<float> step = default;
            for (int i = 1; i < Unknowns; i++)
            {
                step += _inverse[i] * gradient[i];
            }

            warp = new Matrix3x2(1 - step[4], -step[5], -step[6], 1 - step[7], -step[2], -step[3]) * warp;
            if (step[2] * step[2] + step[3] * step[3] < Tolerance * Tolerance)
            {
                break;
            }
        }

        return correlation;
    }

    private static float Largest(Vector256<float> values) => Enumerable.Range(0, Vector256<float>.Count).Max(i => values[i]);

    /// <summary>The points of a square lattice that lie nearest its centre, with weights that sum to 1.</summary>
    private static Samples[] MakePattern()
    {
        Vector2[] points =
        [
            .. Enumerable.Range(0, 32 * 32).Select(i => new Vector2(i % 32 - 15.5f, i / 32 - 15.5f) * Spacing)
                .OrderBy(point => point.LengthSquared()).Take(8 * Groups).OrderBy(point => point.Y).ThenBy(point => point.X),
        ];
        static float Weight(Vector2 point) => MathF.Exp(-point.LengthSquared() / (2 * WeightSigma * WeightSigma));
        static Vector256<float> Lanes(Vector2[] group, Func<Vector2, float> pick) => Vector256.Create(group.Select(pick).ToArray());
        float total = points.Sum(Weight);
        Samples Pack(Vector2[] group) => new(Lanes(group, p => p.X), Lanes(group, p => p.Y), Lanes(group, Weight) / total);
        return [.. points.Chunk(8).Select(Pack)];
    }

    /// <summary>The weighted products of some values with each unknown's column of the Jacobian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector256<float> Products(ReadOnlySpan<Vector256<float>> values)
    {
        Vector256<float> one = default, gain = default, x = default, y = default;
        Vector256<float> xx = default, xy = default, yx = default, yy = default;
        Samples[] pattern = Pattern;
        Template[] template = _template;
        for (int i = 0; i < pattern.Length; i++)
        {
            ref readonly Samples at = ref pattern[i];
            Vector256<float> weighted = values[i] * at.Weight, byX = weighted * template[i].X, byY = weighted * template[i].Y;
            one += weighted;
            gain += weighted * template[i].Value;
            x += byX;
            y += byY;
            xx += byX * at.X;
            xy += byY * at.X;
            yx += byX * at.Y;
            yy += byY * at.Y;
        }

        return Vector256.Create(
            Vector256.Sum(one), Vector256.Sum(gain), Vector256.Sum(x), Vector256.Sum(y),
            Vector256.Sum(xx), Vector256.Sum(xy), Vector256.Sum(yx), Vector256.Sum(yy));
    }

    /// <summary>Samples the image and projects it, less its mean, on the Jacobian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector256<float> Project(PaddedImage image, in Matrix3x2 warp, out float variance)
    {
        Span<Vector256<float>> values = stackalloc Vector256<float>[Groups];
        Samples[] pattern = Pattern;
        Vector256<float> sum = default, squares = default;
        for (int i = 0; i < pattern.Length; i++)
        {
            values[i] = image.Sample(warp, pattern[i].X, pattern[i].Y);
            sum += values[i] * pattern[i].Weight;
        }

        var mean = Vector256.Create(Vector256.Sum(sum));
        for (int i = 0; i < pattern.Length; i++)
        {
            values[i] -= mean;
            squares += values[i] * values[i] * pattern[i].Weight;
        }

        variance = Vector256.Sum(squares);
        return Products(values);
    }

    /// <summary>Builds JᵀWJ with the shape's prior, a row a vector, and inverts it by Gauss-Jordan elimination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InvertInformation()
    {
        Span<Vector256<float>> column = stackalloc Vector256<float>[Groups], rows = stackalloc Vector256<float>[Unknowns];
        for (int unknown = 0; unknown < Unknowns; unknown++)
        {
            for (int i = 0; i < Groups; i++)
            {
                Vector256<float> gradient = unknown % 2 == 0 ? _template[i].X : _template[i].Y;
                column[i] = unknown switch
                {
                    0 => Vector256<float>.One,
                    1 => _template[i].Value,
                    < 4 => gradient,
                    < 6 => gradient * Pattern[i].X,
                    _ => gradient * Pattern[i].Y,
                };
            }

            _inverse[unknown] = Vector256.Equals(Vector256<float>.Indices, Vector256.Create((float)unknown)) & Vector256<float>.One;
            rows[unknown] = Products(column) + _inverse[unknown] * (unknown < 2 ? 0 : unknown < 4 ? 1e-4f : ShapePriorWeight);
        }

        _templateProjection = rows[1];
        for (int pivot = 0; pivot < Unknowns; pivot++)
        {
            float scale = 1 / rows[pivot][pivot];
            rows[pivot] *= scale;
            _inverse[pivot] *= scale;
            for (int row = 0; row < Unknowns; row++)
            {
                float factor = row == pivot ? 0 : rows[row][pivot];
                rows[row] -= rows[pivot] * factor;
                _inverse[row] -= _inverse[pivot] * factor;
            }
        }
    }

    private readonly record struct Samples(Vector256<float> X, Vector256<float> Y, Vector256<float> Weight);

    /// <summary>Normalised values and their gradients.</summary>
    private readonly record struct Template(Vector256<float> Value, Vector256<float> X, Vector256<float> Y);
}
