using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Targets;
using Midpoint.Geometry;

namespace Midpoint.Calibration.Fitting;

/// <summary>
/// Joins two cameras' own fits. Two views of a chessboard may number its corners from different ends, so each pair proposes a
/// relative pose for each way round. The proposal wins under which most pairs show the same lattice.
/// </summary>
internal static class StereoPairing
{
    private const int MostProposers = 30;

    /// <summary>By how much two views of one moment may disagree: in radians, and as a share of the target's distance.</summary>
    private const double MostTurn = 0.1, MostShift = 0.04;

    /// <summary>A pair is split if one pose for both makes its error this many times larger, and more than is harmless.</summary>
    private const double MostWorsening = 3, HarmlessError = 0.5;

    /// <summary>Null if no more than half of the pairs agree. Views without a partner still serve their own lens.</summary>
    public static Fit? Join(Fit left, Fit right, (Shot Left, Shot Right)[] pairs, CalibrationTarget target)
    {
        Pose[] proposals =
        [
            .. from pair in pairs.OrderByDescending(pair => pair.Left.Views[0].Found.Length + pair.Right.Views[0].Found.Length)
                   .Take(MostProposers)
               from turn in Turns(target)
               select pair.Left.FirstFromTarget * turn * pair.Right.FirstFromTarget.Inverse(),
        ];
        Pose leftFromRight = proposals.DefaultIfEmpty(Pose.Identity)
            .MinBy(proposal => pairs.Sum(pair => Math.Min(1, Renumbering(pair, proposal, target).Misfit)));
        var agreeing = pairs.Where(pair => Renumbering(pair, leftFromRight, target).Misfit < 1).ToArray();
        if (2 * agreeing.Length <= pairs.Length)
        {
            return null;
        }

        Shot Joined((Shot Left, Shot Right) pair) => pair.Left with
        {
            Views = [pair.Left.Views[0], Moved(pair.Right.Views[0], Renumbering(pair, leftFromRight, target).Move)],
        };
        Fit Solve((Shot Left, Shot Right)[] together) => new Adjustment(
            left with
            {
                Lenses = [left.Lenses[0], right.Lenses[0]],
                FirstFromCamera = [Pose.Identity, leftFromRight],
                Shots =
                [
                    .. together.Select(Joined),
                    .. left.Shots.Except(together.Select(pair => pair.Left)),
                    .. right.Shots.Except(together.Select(pair => pair.Right))
                        .Select(shot => new Shot(leftFromRight * shot.FirstFromTarget, [Moved(shot.Views[0], Pose.Identity)])),
                ],
            },
            Freedom.All, HarmlessError).Solve();

        // A target that moved between the two exposures shows only now.
        Fit joint = Solve(agreeing);
        var steady = agreeing.Where((pair, i) => Error(joint, joint.Shots[i])
            <= Math.Max(HarmlessError, MostWorsening * Math.Max(Error(left, pair.Left), Error(right, pair.Right)))).ToArray();
        return 2 * steady.Length <= pairs.Length ? null : steady.Length == agreeing.Length ? joint : Solve(steady);
    }

    private static double Error(Fit fit, Shot shot) =>
        shot.Views.SelectMany(view => fit.Errors(shot, view, view.Kept)).RootMeanSquare();

    /// <summary>The turns about a target's middle under which it looks the same.</summary>
    private static IEnumerable<Pose> Turns(CalibrationTarget target)
    {
        int count = target is not Chessboard ? 1 : target.Columns == target.Rows ? 4 : 2;
        var middle = new Vector3D(target.Centre.X, target.Centre.Y, 0);
        return Enumerable.Range(0, count).Select(i => Rotation.Exp(Vector3D.UnitZ * (Math.Tau * i / count)))
            .Select(turn => new Pose(turn, middle - turn * middle));
    }

    /// <summary>
    /// The move of the lattice that takes the right view's corners to the left's, and its misfit: under 1 if it fits.
    /// </summary>
    private static (Pose Move, double Misfit) Renumbering(
        (Shot Left, Shot Right) pair, Pose leftFromRight, CalibrationTarget target)
    {
        Pose seen = pair.Left.FirstFromTarget.Inverse() * leftFromRight * pair.Right.FirstFromTarget, move = Pose.Identity;
        Vector3D middle = Corner.Middle(pair.Right.Views[0].Found);
        if (target is Chessboard board)
        {
            Rotation turn = Rotation.Exp(Vector3D.UnitZ * Nearest(seen.Rotation.Yaw, Math.PI / 2));
            Vector3D shift = seen * middle - turn * middle;
            move = new(turn, new(Nearest(shift.X, board.Side), Nearest(shift.Y, board.Side), 0));
        }

        double distance = (pair.Right.FirstFromTarget * middle).Length;
        return (move, Math.Max(
            (move.Rotation.Inverse() * seen.Rotation).Angle / MostTurn,
            (seen * middle - move * middle).Length / distance / MostShift));
    }

    private static double Nearest(double value, double step) => Math.Round(value / step) * step;

    /// <summary>A view as the second camera's, with its corners renumbered.</summary>
    private static View Moved(View view, Pose move)
    {
        Corner Move(Corner corner)
        {
            Vector3D moved = move * new Vector3D(corner.OnTarget.X, corner.OnTarget.Y, 0);
            return corner with { OnTarget = new(moved.X, moved.Y) };
        }

        return new(1, view.Image, Array.ConvertAll(view.Found, Move)) { Kept = Array.ConvertAll(view.Kept, Move) };
    }
}
