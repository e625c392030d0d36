using Midpoint.Calibration.Fitting;
using Midpoint.Calibration.Inputs;
using Midpoint.Calibration.Planar;
using Midpoint.Calibration.Results;
using Midpoint.Geometry;
using Midpoint.Sensors;

namespace Midpoint.Calibration;

/// <summary>One camera's calibration from a target, and how good it is.</summary>
public sealed class CameraResult
{
    internal CameraResult(Album album, Fit fit, Validation validation, int camera)
    {
        (Name, Intrinsics, FirstFromCamera) = (album.Name, fit.Lenses[camera], fit.FirstFromCamera[camera]);
        (double[] sigmas, PoseSigmas) = Adjustment.Share(fit, validation.Sigmas, camera);
        Parameters = [.. Intrinsics.Values().Select((value, i) => new LensParameter(Intrinsics.Names()[i], value, sigmas[i]))];
        var used = fit.Shots.SelectMany(shot => shot.Views, (shot, view) => (Shot: shot, View: view))
            .Where(entry => entry.View.Camera == camera).ToDictionary(entry => entry.View.Image);
        Views = [.. album.Photographs.Select((photograph, i) => used.TryGetValue(i, out var entry)
            ? new ViewResult(photograph.Path, photograph.Sighting.Corners.Count,
                [.. entry.View.Kept.Select(corner => corner.Pixel)],
                fit.Errors(entry.Shot, entry.View, entry.View.Kept), validation.LeftOut[entry.View])
            : new ViewResult(photograph.Path, photograph.Sighting.Corners.Count, [], [], []))];
        RmsWithOutliers = used.Values.SelectMany(entry => fit.Errors(entry.Shot, entry.View, entry.View.Found)).RootMeanSquare();
        Coverage = new(album.Width, album.Height, Views.SelectMany(view => view.Kept));
    }

    /// <summary><c>cam0</c>, or <c>cam1</c> for the right of a pair.</summary>
    public string Name { get; }

    /// <summary>The lens.</summary>
    public CameraIntrinsics Intrinsics { get; }

    /// <summary>
    /// This camera's pose in the first camera's frame. Its position is in metres only if the target's size was given.
    /// </summary>
    public Pose FirstFromCamera { get; }

    /// <summary>Each figure of the lens, with its uncertainty.</summary>
    public IReadOnlyList<LensParameter> Parameters { get; }

    /// <summary>The images that the fit rests on.</summary>
    public int ViewsUsed => Views.Count(view => view.IsUsed);

    /// <summary>The RMS distance in pixels between a corner and its reprojection, over the corners that are kept.</summary>
    public double Rms => Views.SelectMany(view => view.Errors).RootMeanSquare();

    /// <summary>The same, with each view left out of the fit that predicts it.</summary>
    public double LeftOutRms => Views.SelectMany(view => view.LeftOutErrors).RootMeanSquare();

    internal double RmsWithOutliers { get; }

    /// <summary>Of the position and then of the rotation.</summary>
    internal double[] PoseSigmas { get; }

    internal ViewResult[] Views { get; }

    internal Coverage Coverage { get; }

    /// <summary>The standard deviation of the less certain focal length, as a share of it.</summary>
    internal double FocalUncertainty => Parameters.Take(2).Max(focal => focal.Sigma / focal.Value);

    /// <summary>The median error in pixels of each model that was tried.</summary>
    internal IReadOnlyList<(LensModel Model, double Error)> Tried { get; init; } = [];
}
