using Midpoint.Calibration.Planar;

namespace Midpoint.Calibration.Fitting;

/// <summary>
/// Decides between a flat target and a bent one. A bend trades against the focal length, and takes up other errors too, so it is
/// believed only where it explains most of the error. Where it explains less, but more than chance would, the target is taken as
/// flat and the bent fit is kept as a rival, by which the uncertainty is widened.
/// </summary>
internal static class TargetShape
{
    /// <summary>The share of the flat fit's squared error that a bend must explain.</summary>
    private const double ClearShare = 0.5;

    /// <summary>The 99.9 % quantile of chi-square, for the bend's three degrees of freedom.</summary>
    private const double ChanceLimit = 16.27;

    public static (Fit Chosen, Fit? Rival) Choose(Fit bent)
    {
        Fit flat = new Adjustment(bent with { IsBent = false, Bend = default }, Freedom.All).Solve();
        Point2[] errors = [.. flat.Errors()];
        double explained = 1 - Math.Pow(bent.Errors().RootMeanSquare() / errors.RootMeanSquare(), 2);
        double chiSquare = explained * 2 * errors.Length;
        return explained >= ClearShare ? (bent, null) : (Outliers.Drop(flat), chiSquare > ChanceLimit ? bent : null);
    }
}
