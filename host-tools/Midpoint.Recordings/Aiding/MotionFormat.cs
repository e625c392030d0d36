using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Aiding;

/// <summary>A sensor of positions, attitudes or speeds. These share the keys of their standard deviations.</summary>
internal abstract class MotionFormat(AidingKind kind, string[] names, params string[] keys)
    : AidFormat(kind, names, ["position_sigma", "rotation_sigma", "speed_sigma", .. keys])
{
    public override AidingCalibration ReadFigures(AidingCalibration aid, SensorSettings settings) => aid with
    {
        PositionSigma = settings.Positive("position_sigma", Dimension.Length),
        RotationSigma = settings.Positive("rotation_sigma", Dimension.Angle),
        SpeedSigma = settings.Positive("speed_sigma", Dimension.Speed),
    };

    public override Figure[] Figures(AidingCalibration aid) =>
    [
        new("position_sigma", aid.PositionSigma, "m"), new("rotation_sigma", aid.RotationSigma, "rad"),
        new("speed_sigma", aid.SpeedSigma, "m / s"),
    ];
}
