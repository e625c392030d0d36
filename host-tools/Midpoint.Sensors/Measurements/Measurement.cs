namespace Midpoint.Sensors;

/// <summary>One reading of one sensor, in SI units. Sources deliver measurements in order of time.</summary>
/// <param name="TimeNs">The sensor's own time stamp, with no calibrated offset applied.</param>
public abstract record Measurement(long TimeNs);
