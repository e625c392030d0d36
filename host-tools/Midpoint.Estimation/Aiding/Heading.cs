namespace Midpoint.Estimation.Aiding;

/// <summary>A turn about the vertical, anticlockwise from above, and its standard deviation, in radians.</summary>
public readonly record struct Heading(double Turn, double Sigma);
