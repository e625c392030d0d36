using Midpoint.Geometry.Inertial;

namespace Midpoint.Sensors;

/// <summary>One preintegrated delta from a board. Its time is the delta's end.</summary>
public sealed record DeltaMeasurement(KnotDelta Delta) : Measurement(Delta.EndNs);
