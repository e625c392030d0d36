using Midpoint.Sensors;

namespace Midpoint.Calibration.Results;

internal static class ModelNames
{
    /// <summary>The model as <c>--model</c> takes it.</summary>
    public static string Word(this LensModel model) => model switch
    {
        LensModel.Equidistant => "equidistant",
        LensModel.Unified => "omni",
        _ => "pinhole",
    };
}
