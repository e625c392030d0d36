using System.Numerics;

namespace Midpoint.Vision;

/// <summary>Points on an image, in cells, so that asking whether a place is free looks at only a few of them.</summary>
/// <param name="cellSize">The largest distance that will be asked about.</param>
internal sealed class SpacingGrid(int width, int height, float cellSize, int capacity)
{
    private readonly int _columns = (int)(width / cellSize) + 3;

    /// <summary>Each cell's newest point, counted from 1.</summary>
    private readonly int[] _heads = new int[((int)(width / cellSize) + 3) * ((int)(height / cellSize) + 3)];
    private readonly (Vector2 Position, int Next)[] _points = new (Vector2, int)[capacity + 1];
    private int _count;

    public void Clear()
    {
        Array.Clear(_heads);
        _count = 0;
    }

    public void Add(Vector2 position)
    {
        ref int head = ref _heads[Cell(position)];
        _points[++_count] = (position, head);
        head = _count;
    }

    public bool IsFree(Vector2 position, float distance)
    {
        int centre = Cell(position);
        foreach (int row in (ReadOnlySpan<int>)[centre, centre - _columns, centre + _columns])
        {
            for (int cell = row - 1; cell <= row + 1; cell++)
            {
                for (int i = _heads[cell]; i != 0; i = _points[i].Next)
                {
                    if (Vector2.DistanceSquared(_points[i].Position, position) < distance * distance)
                    {
                        return false;
                    }
                }
            }
        }

        return true;
    }

    private int Cell(Vector2 position) => ((int)(position.Y / cellSize) + 1) * _columns + (int)(position.X / cellSize) + 1;
}
