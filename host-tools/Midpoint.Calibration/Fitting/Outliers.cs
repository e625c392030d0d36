using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Fitting;

/// <summary>Drops the corners and the views that fit far worse than the rest, and solves again until none changes sides.</summary>
internal static class Outliers
{
    private const int MostRounds = 5;

    /// <summary>In median errors. A Gaussian error's length exceeds 4.5 medians once in a million times.</summary>
    private const double CornerLimit = 4.5, ViewLimit = 8;

    /// <summary>In a view's own median errors: what is kept of a view that is worse than the others all over.</summary>
    private const double OwnLimit = 2;

    /// <summary>In pixels: errors that are no outliers, however good the rest is.</summary>
    private const double HarmlessCorner = 0.3, HarmlessView = 1;

    public static Fit Drop(Fit fit)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            Fit screened = Screen(fit);
            if (round > 0 && Counts(screened).SequenceEqual(Counts(fit)))
            {
                break;
            }

            fit = new Adjustment(screened, Freedom.All).Solve();
        }

        return fit;
    }

    private static IEnumerable<int> Counts(Fit fit) => fit.Views.Select(view => view.Kept.Length);

    private static Fit Screen(Fit fit)
    {
        double usual = fit.MedianError();
        View? Screened(Shot shot, View view)
        {
            double[] errors = [.. fit.Errors(shot, view, view.Found).Select(error => error.Length)];
            double own = errors.Median(), limit = Math.Max(HarmlessCorner, Math.Max(CornerLimit * usual, OwnLimit * own));
            return own <= Math.Max(HarmlessView, ViewLimit * usual)
                ? view with { Kept = [.. view.Found.Where((_, i) => errors[i] <= limit)] }
                : null;
        }

        IEnumerable<Shot> shots =
            fit.Shots.Select(shot => shot with { Views = [.. shot.Views.Select(view => Screened(shot, view)).OfType<View>()] });
        return fit with { Shots = [.. shots.Where(shot => shot.Views.Length > 0)] };
    }
}
