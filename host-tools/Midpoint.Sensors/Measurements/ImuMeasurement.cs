using Midpoint.Geometry.Inertial;

namespace Midpoint.Sensors;

/// <summary>One sample of the IMU.</summary>
public sealed record ImuMeasurement(ImuSample Sample) : Measurement(Sample.TimeNs);
