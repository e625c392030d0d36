namespace Midpoint.Estimation;

/// <summary>How an aiding sensor's reading compared with the estimate. Wheels and odometry give one for each keyframe.</summary>
/// <param name="TimeNs">In the IMU's clock.</param>
/// <param name="Sensor">The index in <see cref="Midpoint.Sensors.Rig.Aids"/>.</param>
/// <param name="NormalisedError">Its distance from the prediction in standard deviations, as an RMS over its axes: about 1.</param>
/// <param name="IsAccepted">False when it was left out as an outlier.</param>
public readonly record struct AidingResidual(long TimeNs, int Sensor, double NormalisedError, bool IsAccepted);
