namespace Midpoint.Sensors;

/// <summary>One figure of a sensor's calibration, as a run has estimated it.</summary>
/// <param name="Sensor">The sensor's name, such as <c>cam0</c>.</param>
/// <param name="Name">Such as <c>time_offset</c> or <c>centre_u</c>.</param>
/// <param name="Unit">Empty for a pure number.</param>
/// <param name="Sigma">The standard deviation of <paramref name="Value"/>.</param>
/// <param name="IsRevealed">False if the motion said little of it, so that the value rests mostly on the stated one.</param>
public sealed record LearntParameter(
    string Sensor, string Name, string Unit, double Stated, double Value, double Sigma, bool IsRevealed);
