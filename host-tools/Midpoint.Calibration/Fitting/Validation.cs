using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Fitting;

/// <summary>How far a fit can be trusted, found by solving it again with each of several groups of views left out.</summary>
/// <param name="Sigmas">
/// In the order of <see cref="Adjustment.Difference"/>. Each is the larger of the least-squares figure, which takes the corners'
/// errors for independent, and the grouped jackknife's, which also sees errors that a view's corners share.
/// </param>
/// <param name="LeftOut">Each view's errors under the cameras that were fitted without it; only its pose is fitted to it.</param>
internal sealed record Validation(double[] Sigmas, Dictionary<View, Point2[]> LeftOut)
{
    /// <summary>Each is a run of views, since neighbours, as in a video, tend to be alike.</summary>
    private const int MostGroups = 10;

    /// <param name="rival">Another fit that the views allow. Its difference is added to each deviation, in quadrature.</param>
    public static Validation Of(Fit fit, Fit? rival)
    {
        int groups = Math.Min(MostGroups, fit.Shots.Length);
        List<double[]> shifts = [];
        Dictionary<View, Point2[]> leftOut = [];
        for (int group = 0; group < groups; group++)
        {
            Shot[] Shots(bool isInGroup) => [.. fit.Shots.Where((_, i) => i * groups / fit.Shots.Length == group == isInGroup)];
            Fit without = new Adjustment(fit with { Shots = Shots(isInGroup: false) }, Freedom.All).Solve();
            Fit tested = new Adjustment(without with { Shots = Shots(isInGroup: true) }, Freedom.TargetPoses).Solve();
            shifts.Add(Adjustment.Difference(without, fit));
            foreach (Shot shot in tested.Shots)
            {
                Array.ForEach(shot.Views, view => leftOut[view] = tested.Errors(shot, view, view.Kept));
            }
        }

        double Jackknife(int i)
        {
            double mean = shifts.Average(shift => shift[i]);
            return Math.Sqrt((groups - 1) * shifts.Average(shift => Math.Pow(shift[i] - mean, 2)));
        }

        double[] formal = new Adjustment(fit, Freedom.All).Sigmas(), doubt = Adjustment.Difference(rival ?? fit, fit);
        return new([.. formal.Select((sigma, i) => double.Hypot(Math.Max(sigma, Jackknife(i)), doubt[i]))], leftOut);
    }
}
