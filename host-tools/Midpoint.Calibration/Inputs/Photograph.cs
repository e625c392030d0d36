using Midpoint.Calibration.Detection;

namespace Midpoint.Calibration.Inputs;

/// <summary>One image of a camera, and what it shows of the target.</summary>
/// <param name="Moment">The same for two images that were taken together.</param>
internal sealed record Photograph(string Path, string Moment, Sighting Sighting);
