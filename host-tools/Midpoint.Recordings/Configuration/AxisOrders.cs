using Midpoint.Geometry;

namespace Midpoint.Recordings.Configuration;

/// <summary>Rearrangements of a sensor's axes, such as <c>y,x,-z</c>, as signed permutation matrices.</summary>
internal static class AxisOrders
{
    private static readonly Dictionary<string, Vector3D> Axes = new(StringComparer.OrdinalIgnoreCase)
    {
        ["x"] = Vector3D.UnitX,
        ["y"] = Vector3D.UnitY,
        ["z"] = Vector3D.UnitZ,
    };

    /// <summary>The 24 rotations and the 24 mirrors.</summary>
    public static IEnumerable<Matrix3D> All
    {
        get
        {
            Vector3D[] rows = [.. Axes.Values, .. Axes.Values.Select(axis => -axis)];
            return (from x in rows from y in rows from z in rows select new Matrix3D(x, y, z)).Where(axes => axes.Determinant != 0);
        }
    }

    public static Matrix3D Read(Setting setting)
    {
        Vector3D[] rows =
            [.. setting.Items.Select(item => (item.StartsWith('-') ? -1 : 1) * Axes.GetValueOrDefault(item.TrimStart('-', '+')))];
        return rows is [var x, var y, var z] && new Matrix3D(x, y, z) is { Determinant: not 0 } axes
            ? axes
            : throw setting.Error("These are not three different axes.",
                "Name the file's axis for each of x, y and z, as in x,-y,z.");
    }

    public static string Text(in Matrix3D axes) => string.Join(',',
        from row in (Vector3D[])[axes.Row0, axes.Row1, axes.Row2]
        from axis in Axes
        where row.Dot(axis.Value) != 0
        select row.Dot(axis.Value) < 0 ? $"-{axis.Key}" : axis.Key);
}
