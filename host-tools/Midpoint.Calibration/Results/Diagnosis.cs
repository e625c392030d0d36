using Midpoint.Calibration.Fitting;
using Midpoint.Calibration.Inputs;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Calibration.Results;

/// <summary>Says what the views leave undetermined or unexplained, and what to do.</summary>
internal static class Diagnosis
{
    private const string Tilt = "Tilt the target by 30 to 45 degrees to the left, to the right, up and down.";

    /// <summary>In degrees.</summary>
    private const double LeastTilt = 5;

    /// <summary>As shares of the focal length.</summary>
    private const double NotableChange = 0.005, UncertainFocal = 0.01, UnknownFocal = 0.1;

    private const int EnoughViews = 8, MostNamed = 5;
    private const double EnoughCoverage = 0.6;

    /// <summary>As a share of the image's diagonal.</summary>
    private const double PoorFit = 1e-3;

    /// <summary>Parallel planes give the same two constraints on a lens, however many there are.</summary>
    /// <remarks>Zhang, "A Flexible New Technique for Camera Calibration", 2000.</remarks>
    public static void RequireTilt(string camera, Fit fit)
    {
        Vector3D[] normals = [.. fit.Shots.Select(shot => shot.FirstFromTarget.Rotation * Vector3D.UnitZ)];
        Vector3D mean = normals.Aggregate((sum, normal) => sum + normal);
        double tilt = double.RadiansToDegrees(normals.Max(normal => normal.AngleTo(mean)));
        if (tilt < LeastTilt)
        {
            throw new InputException(
                $"The views of {camera} are all parallel, within {tilt:F1} degrees, so they cannot tell the focal length from the "
                + $"target's distance. {Tilt}")
            { Code = "views-parallel" };
        }
    }

    public static void RequireViews(string camera, Fit fit)
    {
        if (fit.Shots.Length < TargetCheck.FewestViews)
        {
            throw new InputException(
                $"Only {fit.Shots.Length} views of {camera} fit one lens. Take more, all with one camera, zoom and focus.")
            { Code = "views-too-few" };
        }
    }

    public static void RequireFocalLength(CameraResult camera)
    {
        // The omni model trades its focal length against xi, even where the views fix every ray.
        if (camera.Intrinsics.Model != LensModel.Unified && camera.FocalUncertainty is not (> 0 and < UnknownFocal))
        {
            throw new InputException(
                $"The views of {camera.Name} are too nearly parallel, or the target too small in them, to tell the focal length. "
                + $"{Tilt} Bring it nearer.")
            { Code = "views-parallel" };
        }
    }

    /// <param name="bent">The rival of a flat fit, if it has one.</param>
    public static IEnumerable<Finding> OfShape(Fit fit, Fit? bent)
    {
        double change = CameraModel.Create(fit.Lenses[0]).PixelAngle / CameraModel.Create((bent ?? fit).Lenses[0]).PixelAngle - 1;
        if (Math.Abs(change) > NotableChange)
        {
            yield return new("target-bent", Severity.Warning, "The target is taken as flat, but seems bent: allowing for that "
                + $"would change the focal length by {100 * change:+0.0;-0.0} %. Fix it to something stiff, or give --shape bent.");
        }
    }

    public static IEnumerable<Finding> OfCamera(CameraResult camera)
    {
        Finding Warning(string code, string message) => new(code, Severity.Warning, $"{camera.Name}: {message}");
        CameraIntrinsics lens = camera.Intrinsics;
        if (Named(camera.Views.Where(view => view.Found == 0)) is { } missed)
        {
            yield return new("target-not-found", Severity.Info, $"{camera.Name}: The target is not found in {missed}.");
        }

        if (Named(camera.Views.Where(view => view.Found > 0 && !view.IsUsed)) is { } dropped)
        {
            yield return Warning("view-outlier", $"The lens that fits the other views does not fit {dropped}. "
                + "Hold the target still, and keep the zoom and the focus.");
        }

        if (camera.ViewsUsed < EnoughViews)
        {
            yield return Warning("views-few", $"{camera.ViewsUsed} views are too few to check one another. Take 15 or more.");
        }

        if (camera.Coverage.Share < EnoughCoverage)
        {
            yield return Warning("coverage-poor", $"Corners cover {100 * camera.Coverage.Share:F0} % of the image, and the "
                + $"distortion elsewhere is a guess. Add views at the edges, first in the {camera.Coverage.Emptiest}.");
        }

        if (lens.Model != LensModel.Unified && camera.FocalUncertainty > UncertainFocal)
        {
            yield return Warning("focal-uncertain",
                $"The focal length is uncertain by {100 * camera.FocalUncertainty:F1} %. {Tilt} Let it fill more of the image.");
        }

        if (camera.Rms > PoorFit * double.Hypot(lens.Width, lens.Height))
        {
            yield return Warning("fit-poor", $"The corners are {camera.Rms:F2} pixels from the fit. Use a stiff target, hold it "
                + "still, keep the zoom and the focus, and try another --model.");
        }

        if (lens.Model == LensModel.Pinhole && !ReachesCorners(lens))
        {
            yield return Warning("lens-folds", "The distortion folds back before the image's corners, so a run cannot use what "
                + "lies there. Add views that reach the corners, or try --model equidistant.");
        }
    }

    private static bool ReachesCorners(CameraIntrinsics lens)
    {
        CameraModel camera = CameraModel.Create(lens);
        (int U, int V)[] corners = [(0, 0), (lens.Width - 1, 0), (0, lens.Height - 1), (lens.Width - 1, lens.Height - 1)];
        return corners.All(corner => camera.TryUnproject(corner.U, corner.V, out _));
    }

    private static string? Named(IEnumerable<ViewResult> views)
    {
        string[] names = [.. views.Select(view => Path.GetFileName(view.Path))];
        return names.Length == 0
            ? null
            : string.Join(", ", names.Take(MostNamed)) + (names.Length > MostNamed ? $" and {names.Length - MostNamed} more" : "");
    }
}
