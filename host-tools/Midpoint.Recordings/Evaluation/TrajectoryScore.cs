using Midpoint.Geometry;

namespace Midpoint.Recordings.Evaluation;

/// <summary>How far an estimated trajectory is from the truth. Lengths are in metres and angles in radians.</summary>
/// <remarks>
/// ATE and RPE are those of Sturm et al., "A Benchmark for the Evaluation of RGB-D SLAM Systems", 2012. The alignment is Umeyama's,
/// without scale.
/// </remarks>
public sealed class TrajectoryScore
{
    private const double LongestCoveredGap = 1.5;

    private readonly bool _hasAttitude;

    private TrajectoryScore(List<PosePair> pairs, double coverage)
    {
        (Pairs, Coverage) = (pairs, coverage);
        _hasAttitude = pairs.Any(pair => pair.Truth.Rotation.Angle > 0) && pairs.Any(pair => pair.Estimate.Rotation.Angle > 0);
        Vector3D trueCentre = pairs.Aggregate(Vector3D.Zero, (sum, pair) => sum + pair.Truth.Position) / pairs.Count;
        Vector3D centre = pairs.Aggregate(Vector3D.Zero, (sum, pair) => sum + pair.Estimate.Position) / pairs.Count;
        Matrix3D correlation = pairs.Aggregate(
            Matrix3D.Zero, (sum, pair) => sum + Matrix3D.Outer(pair.Truth.Position - trueCentre, pair.Estimate.Position - centre));
        Rotation rotation = NearestRotation.To(correlation);
        TruthFromEstimate = new(rotation, trueCentre - rotation * centre);

        double spread = pairs.Sum(pair => (pair.Truth.Position - trueCentre).SquaredLength);
        Scale = spread > 1e-12 ? (rotation.ToMatrix().Transposed() * correlation).Trace / spread : null;
        Ate = RootMeanSquare(pairs.Select(PositionError)) ?? 0;
        LargestError = pairs.Max(PositionError);
        AttitudeError = _hasAttitude
            ? RootMeanSquare(pairs.Select(pair => (pair.Truth.Rotation.Inverse() * rotation * pair.Estimate.Rotation).Angle))
            : null;

        // Stamps jitter, so a step of nearly a second counts as one.
        double[] seconds = [.. pairs.Select(pair => Nanoseconds.ToSeconds(pair.TimeNs - pairs[0].TimeNs))];
        List<Pose> steps = [.. Segments(seconds, 0.99).Where(step => step.Length < LongestCoveredGap).Select(step => step.Error)];
        RelativePositionError = RootMeanSquare(steps.Select(error => error.Position.Length));
        RelativeAttitudeError = _hasAttitude ? RootMeanSquare(steps.Select(error => error.Rotation.Angle)) : null;

        double[] distances = new double[pairs.Count];
        for (int index = 1; index < pairs.Count; index++)
        {
            distances[index] = distances[index - 1] + (pairs[index].Truth.Position - pairs[index - 1].Truth.Position).Length;
        }

        Distance = distances[^1];
        Drift = Distance < 1e-3 ? null : Enumerable.Range(1, 5).SelectMany(tenths => Segments(distances, Distance * tenths / 10))
            .Average(segment => segment.Error.Position.Length / segment.Length);
    }

    /// <summary>The poses that were compared.</summary>
    public IReadOnlyList<PosePair> Pairs { get; }

    /// <summary>The rigid transform, without scale, that best lays the estimated positions on the true ones.</summary>
    public Pose TruthFromEstimate { get; }

    /// <summary>The absolute trajectory error: the RMS of <see cref="PositionError"/>.</summary>
    public double Ate { get; }

    /// <summary>The largest <see cref="PositionError"/>.</summary>
    public double LargestError { get; }

    /// <summary>The time that the estimate spans, less gaps of 1.5 s or more, over the time that the truth spans.</summary>
    public double Coverage { get; }

    /// <summary>The length of the true path between the pairs.</summary>
    public double Distance { get; }

    /// <summary>The estimate's size over the truth's; null when the truth does not move.</summary>
    public double? Scale { get; }

    /// <summary>The RMS angle between the attitudes after alignment; null when either trajectory has positions only.</summary>
    public double? AttitudeError { get; }

    /// <summary>The RMS error of the displacement over one second (RPE); null for a shorter trajectory.</summary>
    public double? RelativePositionError { get; }

    /// <summary>The RMS error of the turn over one second.</summary>
    public double? RelativeAttitudeError { get; }

    /// <summary>The mean error of displacement per distance travelled, over all stretches of 10, 20 ... 50 % of the path.</summary>
    public double? Drift { get; }

    /// <summary>Scores an estimate; null when fewer than three poses can be matched. Both must be in order of time.</summary>
    public static TrajectoryScore? Of(IReadOnlyList<TimedPose> truth, IReadOnlyList<TimedPose> estimate)
    {
        List<PosePair> pairs = PosePairs.Match(truth, estimate);
        double covered = estimate.Zip(estimate.Skip(1), (a, b) => Nanoseconds.ToSeconds(b.TimeNs - a.TimeNs))
            .Where(gap => gap < LongestCoveredGap).Sum();
        return pairs.Count < 3 ? null : new(pairs, covered / PosePairs.Span(truth));
    }

    /// <summary>The distance between a pair's positions after alignment.</summary>
    public double PositionError(PosePair pair) => (TruthFromEstimate * pair.Estimate.Position - pair.Truth.Position).Length;

    private static double? RootMeanSquare(IEnumerable<double> values) =>
        values.Average(value => (double?)(value * value)) is double mean ? Math.Sqrt(mean) : null;

    /// <summary>The error of the motion from each pair to the first that is <paramref name="length"/> further along.</summary>
    private IEnumerable<(double Length, Pose Error)> Segments(double[] progress, double length)
    {
        for (int first = 0, last = 0; last < progress.Length;)
        {
            if (progress[last] - progress[first] < length)
            {
                last++;
                continue;
            }

            PosePair from = Pairs[first], to = Pairs[last];
            Pose error = _hasAttitude
                ? (from.Truth.Inverse() * to.Truth).Inverse() * (from.Estimate.Inverse() * to.Estimate)
                : new(Rotation.Identity, TruthFromEstimate.Rotation * (to.Estimate.Position - from.Estimate.Position)
                    - (to.Truth.Position - from.Truth.Position));
            yield return (progress[last] - progress[first], error);
            first++;
        }
    }
}
