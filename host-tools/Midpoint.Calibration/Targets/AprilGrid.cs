using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Targets;

/// <summary>Kalibr's grid: tags numbered row after row from the lower left, with a black square where the gaps cross.</summary>
internal sealed class AprilGrid(int tagColumns, int tagRows, double side, double spacing)
    : CalibrationTarget(2 * tagColumns, 2 * tagRows)
{
    public const int FewestPerSide = 2;
    public const double SmallestSpacing = 0.1;

    /// <summary>The black border's width, and the whole tag's, in bits.</summary>
    public const int Border = 2, BitsAcross = TagFamily.Side + 2 * Border;

    /// <summary>A tag's first bit lies 0.28 of its side from its corner.</summary>
    private const double RadiusInTags = 0.25;

    public int TagColumns => Columns / 2;

    public int TagRows => Rows / 2;

    public double Side => side;

    public double Spacing => spacing;

    internal override double CornerRadius => Math.Min(RadiusInTags, spacing) * side;

    /// <summary>A tag's lower left corner.</summary>
    public Node NodeOf(int tag) => new(2 * (tag % TagColumns), 2 * (tag / TagColumns));

    public override string ToString() =>
        FormattableString.Invariant($"aprilgrid:{TagColumns}x{TagRows}:{TargetSheet.Millimetres(side)}mm:{spacing}");

    internal override Point2 Position(Node node) => new(Along(node.Column), Along(node.Row));

    internal override IEnumerable<Patch> DarkPatches()
    {
        IEnumerable<Patch> crossings =
            from row in Enumerable.Range(0, TagRows + 1)
            from column in Enumerable.Range(0, TagColumns + 1)
            select new Patch(Position(new(2 * column - 1, 2 * row - 1)), spacing * side);
        IEnumerable<Patch> bits =
            from tag in Enumerable.Range(0, TagColumns * TagRows)
            from row in Enumerable.Range(0, BitsAcross)
            from column in Enumerable.Range(0, BitsAcross)
            where !TagFamily.IsWhite(tag, column - Border, row - Border)
            select new Patch(Position(NodeOf(tag)) + new Point2(column, row) * (side / BitsAcross), side / BitsAcross);
        return crossings.Concat(bits);
    }

    private double Along(int index) => ((index >> 1) * (1 + spacing) + (index & 1)) * side;
}
