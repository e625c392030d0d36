using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Estimation;

/// <summary>What has been made of one aiding sensor so far.</summary>
/// <param name="Calibration">The stated calibration; for wheels, with the mounting as now estimated.</param>
/// <param name="Accepted">The number of its <see cref="AidingResidual"/>s that were accepted.</param>
/// <param name="Rejected">The number that were not.</param>
/// <param name="NoiseScale">Its noise as learnt, over the stated or default figure.</param>
public sealed record AidingStatus(AidingCalibration Calibration, int Accepted, int Rejected, double NoiseScale)
{
    /// <summary>What the sensor observes.</summary>
    public Observables Observes { get; init; }

    /// <summary>For wheels: the true speed over the speed that they give.</summary>
    public double? Scale { get; init; }

    /// <summary>For an absolute sensor, once it is known: maps the estimates' world frame to the sensor's fixed frame.</summary>
    public Pose? FixedFromWorld { get; init; }
}
