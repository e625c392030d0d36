using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Fitting;

/// <summary>Fits one camera's lens in each model that could suit it, and proposes one.</summary>
internal static class LensFitter
{
    public const int PinholeCoefficients = 5, OtherCoefficients = 4;

    /// <summary>
    /// In radians from the axis: the widest corner that a pinhole is fitted to, and the edge of a wide lens's image.
    /// </summary>
    private const double WidestForPinhole = 80 * Math.PI / 180, WideLens = 50 * Math.PI / 180;

    /// <summary>
    /// The share of the usual model's error that another must get below. The omni model is the least widely read.
    /// </summary>
    private const double ClearGain = 0.85, ClearGainOfOmni = 0.7;

    /// <summary>
    /// As a share of the image's diagonal: the error above which a view loses weight, before outliers are dropped.
    /// </summary>
    private const double RobustScale = 2e-3;

    /// <summary>A rough fit, which is enough to tell the target's poses.</summary>
    public static Fit Rough(Fit guess) => Solve(guess.WithLenses(lens => lens.WithCoefficients(1)));

    /// <summary>The fit in a model; null if the lens is too wide for it.</summary>
    public static Fit? In(LensModel model, Fit rough)
    {
        double widest = rough.Shots.Max(shot => shot.Views.Max(view =>
            view.Kept.Max(corner => rough.InCamera(shot, view, corner).AngleTo(Vector3D.UnitZ))));
        if (model == LensModel.Pinhole && widest > WidestForPinhole)
        {
            return null;
        }

        // At ξ = 1 the unified model is the stereographic one, which spreads the middle half as far for its focal length.
        Fit start = rough.WithLenses(lens => model switch
        {
            LensModel.Equidistant => lens.WithCoefficients(OtherCoefficients),
            LensModel.Pinhole => lens with { Model = model, Distortion = new double[PinholeCoefficients] },
            _ => lens with
            {
                Model = model,
                FocalU = 2 * lens.FocalU,
                FocalV = 2 * lens.FocalV,
                Xi = 1,
                Distortion = new double[OtherCoefficients],
            },
        });
        return Solve(start);
    }

    /// <summary>The models that are worth a try: omni only for a wide lens.</summary>
    public static LensModel[] Candidates(Fit rough) => IsWide(rough)
        ? [LensModel.Equidistant, LensModel.Pinhole, LensModel.Unified]
        : [LensModel.Pinhole, LensModel.Equidistant];

    /// <summary>The first of the candidates, unless another is clearly better.</summary>
    public static LensModel Propose(IReadOnlyList<(LensModel Model, double Error)> candidates)
    {
        double Needed(LensModel model) =>
            model == candidates[0].Model ? 1 : model == LensModel.Unified ? ClearGainOfOmni : ClearGain;
        return candidates.MinBy(tried => tried.Error / Needed(tried.Model)).Model;
    }

    private static bool IsWide(Fit rough) =>
        rough.Lenses.Any(lens => Math.Max(lens.Width, lens.Height) / 2.0 / lens.FocalU > WideLens);

    private static Fit Solve(Fit start) =>
        new Adjustment(start, Freedom.All, RobustScale * double.Hypot(start.Lenses[0].Width, start.Lenses[0].Height)).Solve();
}
