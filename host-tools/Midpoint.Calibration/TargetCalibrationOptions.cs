using Midpoint.Sensors;

namespace Midpoint.Calibration;

/// <summary>What a calibration is told, and would otherwise decide from the views.</summary>
public sealed record TargetCalibrationOptions
{
    /// <summary>The lens model; null to propose one, the same for both cameras of a pair.</summary>
    public LensModel? Model { get; init; }

    /// <summary>Whether the target's bend is fitted; null to fit it where it explains most of the error.</summary>
    public bool? IsBent { get; init; }
}
