using Midpoint.Estimation;
using Midpoint.Geometry;
using Midpoint.Recordings;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Diagnosis;

/// <summary>The outcome of running a new estimator on one stretch.</summary>
/// <param name="Findings">What the estimator reported.</param>
internal sealed record Trial(Stretch Stretch, Misfit Misfit, IReadOnlyList<Finding> Findings)
{
    private const double RanAway = 20;

    /// <summary>What became of each aid's readings.</summary>
    public IReadOnlyList<AidingStatus> Aids { get; private init; } = [];

    /// <param name="hopeless">A misfit at which the trial is given up, with its score so far.</param>
    public static Trial Run(Stretch stretch, Amendment amendment, EstimatorOptions options, double hopeless = RanAway)
    {
        try
        {
            return Estimate(stretch, amendment, options, hopeless);
        }
        catch (ArgumentException)
        {
            // An absurd explanation can drive the states so far that a covariance is no longer positive definite.
            return new(stretch, new Misfit(RanAway, [], 0, 0), []);
        }
    }

    private static Trial Estimate(Stretch stretch, Amendment amendment, EstimatorOptions options, double hopeless)
    {
        var estimator = new Estimator(amendment.Rig, options);
        var meter = new FitMeter(amendment.Rig, estimator);
        List<Finding> findings = [.. stretch.Findings];
        estimator.Reported += findings.Add;
        long wholeNs = stretch.EndNs - stretch.StartNs, nextLookNs = Nanoseconds.PerSecond;
        foreach (Measurement measurement in stretch.Under(amendment))
        {
            estimator.Add(measurement);
            long elapsedNs = measurement.TimeNs - stretch.StartNs;
            if (elapsedNs >= nextLookNs)
            {
                nextLookNs = elapsedNs + Nanoseconds.PerSecond / 2;
                if (meter.Read(elapsedNs, wholeNs) is var soFar && soFar.Total > hopeless)
                {
                    return new(stretch, soFar, findings);
                }
            }
        }

        estimator.Finish();
        return new(stretch, meter.Read(wholeNs, wholeNs), findings) { Aids = estimator.Aiding };
    }
}
