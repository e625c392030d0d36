namespace Midpoint.Estimation.Aiding;

/// <summary>What the chi-square gate made of a reading.</summary>
/// <param name="NormalisedError">Its distance from the prediction in standard deviations, as an RMS over its rows.</param>
public readonly record struct Verdict(bool IsAccepted, double NormalisedError);
