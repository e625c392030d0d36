using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Results;

/// <summary>What became of one image.</summary>
/// <param name="Found">The number of corners found.</param>
/// <param name="Kept">The pixels of those that are no outliers; the errors are theirs.</param>
internal sealed record ViewResult(string Path, int Found, Point2[] Kept, Point2[] Errors, Point2[] LeftOutErrors)
{
    public bool IsUsed => Kept.Length > 0;

    public string Status => IsUsed ? "used" : Found > 0 ? "outlier" : "not found";
}
