using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;

namespace Midpoint.Calibration.Detection;

/// <summary>Grows a lattice from each dark square in turn, and fits the largest to the board that was described.</summary>
internal static class ChessboardFinder
{
    private const int MostSeeds = 600, FewestCorners = 12;

    /// <summary>A part of a board must have this share of its corners, lest it be some other pattern.</summary>
    private const double SmallestPart = 0.2;

    /// <summary>An outer line with a smaller share of its corners is not the board's, if the board is too large with it.</summary>
    private const double SparseLine = 0.6;

    /// <summary>In pixels.</summary>
    private const double SameCorner = 3;

    public static Sighting Find(Chessboard board, Raster image, Saddle[] saddles, LatticeGrower grower)
    {
        Dictionary<Node, Point2> largest = [];
        List<Point2> visited = [];
        int whole = board.Columns * board.Rows;
        foreach (Saddle saddle in saddles.Take(MostSeeds).TakeWhile(_ => largest.Count < whole))
        {
            bool isVisited = visited.Exists(pixel => (pixel - saddle.Position).SquaredLength < SameCorner * SameCorner);
            if (!isVisited && DarkQuads.At(saddle, saddles, choices: 1).FirstOrDefault() is { } quad)
            {
                Dictionary<Node, Point2> lattice = grower.Grow(default(Node).Square.Zip(quad).ToDictionary(), _ => true);
                visited.AddRange(lattice.Values);
                largest = lattice.Count > largest.Count ? lattice : largest;
            }
        }

        return largest.Count < Math.Min(whole, FewestCorners) ? Sighting.None : Describe(board, image, Trimmed(largest, board));
    }

    private static Sighting Describe(Chessboard board, Raster image, Dictionary<Node, Point2> lattice)
    {
        // The board's edges are in view if the nodes beyond them would be.
        bool isWhole = lattice.Keys.SelectMany(node => node.Neighbours).Distinct().Where(node => !lattice.ContainsKey(node))
            .Select(node => LatticeGrower.Around(node, lattice, board)?.Map(board.Position(node)))
            .All(beyond => beyond is { } pixel && image.Clearance(pixel) > 0);
        var (columns, rows) = Size(lattice);
        bool isUsable = Math.Min(columns, rows) >= Chessboard.FewestPerSide
            && lattice.Count >= SmallestPart * board.Columns * board.Rows;

        // Of the turns that fit, take the one that is most nearly upright.
        Dictionary<Node, Point2>? upright = Turns(lattice).Where(turn => Fits(turn, board)).MaxBy(Rightwardness);
        bool tellsLayout = upright is null || (isWhole && lattice.Count == columns * rows);
        return new(isUsable ? upright ?? [] : [], tellsLayout ? (Math.Max(columns, rows), Math.Min(columns, rows)) : null);
    }

    private static Dictionary<Node, Point2> Trimmed(Dictionary<Node, Point2> lattice, Chessboard board)
    {
        while (!Turns(lattice).Any(turn => Fits(turn, board)))
        {
            var (sparsest, share) = Turns(lattice)
                .Select(turn => (Turn: turn, Share: turn.Keys.Count(node => node.Row == 0) / (double)Size(turn).Columns))
                .MinBy(edge => edge.Share);
            if (share >= SparseLine)
            {
                break;
            }

            lattice = sparsest.Where(corner => corner.Key.Row > 0).ToDictionary();
        }

        return lattice;
    }

    /// <summary>The lattice in its four quarter turns, each beginning at column and row 0.</summary>
    private static IEnumerable<Dictionary<Node, Point2>> Turns(Dictionary<Node, Point2> lattice)
    {
        for (int turn = 0; turn < 4; turn++)
        {
            int top = lattice.Keys.Max(node => node.Row), left = lattice.Keys.Min(node => node.Column);
            lattice =
                lattice.ToDictionary(corner => new Node(top - corner.Key.Row, corner.Key.Column - left), corner => corner.Value);
            yield return lattice;
        }
    }

    private static (int Columns, int Rows) Size(Dictionary<Node, Point2> lattice) => (
        lattice.Keys.Max(node => node.Column) - lattice.Keys.Min(node => node.Column) + 1,
        lattice.Keys.Max(node => node.Row) - lattice.Keys.Min(node => node.Row) + 1);

    private static bool Fits(Dictionary<Node, Point2> turn, Chessboard board) =>
        turn.Keys.All(node => node.Column < board.Columns && node.Row < board.Rows);

    private static double Rightwardness(Dictionary<Node, Point2> lattice) =>
        lattice.Sum(corner => lattice.GetValueOrDefault(corner.Key.Moved(1, 0), corner.Value).X - corner.Value.X);
}
