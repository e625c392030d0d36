using System.Globalization;
using Midpoint.Geometry;

namespace Midpoint.Calibration.Output;

/// <summary>Numbers for other programs' YAML readers, some of which take 1E-05 for a word and 1 for an integer.</summary>
internal static class YamlText
{
    public static string List(params IEnumerable<double> values) =>
        $"[{string.Join(", ", values.Select(value => (value + 0).ToString("0.0##############", CultureInfo.InvariantCulture)))}]";

    public static double[] Entries(in Matrix3D matrix)
    {
        double[] entries = new double[9];
        matrix.Write(entries, 3);
        return entries;
    }
}
