namespace Midpoint.Calibration;

/// <summary>One figure of a lens.</summary>
/// <param name="Name">Such as <c>fu</c>, <c>cv</c>, <c>k1</c> or <c>xi</c>.</param>
/// <param name="Sigma">Its standard deviation.</param>
public sealed record LensParameter(string Name, double Value, double Sigma);
