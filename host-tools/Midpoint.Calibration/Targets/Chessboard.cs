using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Targets;

/// <summary>A chessboard, counted by its inner corners.</summary>
internal sealed class Chessboard((int Columns, int Rows) corners, double? side) : CalibrationTarget(corners.Columns, corners.Rows)
{
    public const int FewestPerSide = 3;

    private const double NominalSide = 0.025;

    /// <summary>Less than half a square, since the outer squares are often cut.</summary>
    private const double RadiusInSquares = 0.4;

    public double Side { get; } = side ?? NominalSide;

    internal override bool HasSize { get; } = side is not null;

    internal override double CornerRadius => RadiusInSquares * Side;

    public override string ToString() =>
        FormattableString.Invariant($"chessboard:{Columns}x{Rows}") + (HasSize ? $":{TargetSheet.Millimetres(Side)}mm" : "");

    internal override Point2 Position(Node node) => new(node.Column * Side, node.Row * Side);

    internal override IEnumerable<Patch> DarkPatches() =>
        from row in Enumerable.Range(-1, Rows + 1)
        from column in Enumerable.Range(-1, Columns + 1)
        let node = new Node(column, row)
        where node.IsDarkAhead
        select new Patch(Position(node), Side);
}
