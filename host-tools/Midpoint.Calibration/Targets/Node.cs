namespace Midpoint.Calibration.Targets;

/// <summary>A corner's place in a target's lattice. Seen from the front, columns count to the right and rows upwards.</summary>
internal readonly record struct Node(int Column, int Row)
{
    /// <summary>Whether the squares to the upper right and the lower left are the dark ones.</summary>
    public bool IsDarkAhead => ((Column + Row) & 1) == 0;

    /// <summary>The corners of the square to the upper right, anticlockwise from this one.</summary>
    public Node[] Square => [this, Moved(1, 0), Moved(1, 1), Moved(0, 1)];

    public Node[] Neighbours => [Moved(1, 0), Moved(0, 1), Moved(-1, 0), Moved(0, -1)];

    public Node Moved(int columns, int rows) => new(Column + columns, Row + rows);
}
