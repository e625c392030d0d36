using Midpoint.Calibration.Fitting;
using Midpoint.Calibration.Inputs;
using Midpoint.Calibration.Results;
using Midpoint.Sensors;

namespace Midpoint.Calibration;

/// <summary>The way from corners to calibrated cameras: guess, choose a model, drop outliers, join a pair, and validate.</summary>
internal static class Calibrator
{
    /// <param name="findings">Those of reading the images.</param>
    public static Outcome Solve(Album[] albums, CalibrationTarget target, TargetCalibrationOptions options, Finding[] findings)
    {
        Fit[] rough = [.. albums.Select(album => Rough(album, target) with { IsBent = options.IsBent ?? true })];
        OrderedDictionary<LensModel, Fit[]> tried =
            Try(options.Model is { } named ? [named] : LensFitter.Candidates(rough[0]), rough);
        LensModel chosen = LensFitter.Propose([.. tried.Select(fits => (fits.Key, fits.Value.Average(fit => fit.MedianError())))]);
        Fit[] alone = [.. tried[chosen].Select(Outliers.Drop)];
        foreach (var (album, own) in albums.Zip(alone))
        {
            Diagnosis.RequireViews(album.Name, own);
            Diagnosis.RequireTilt(album.Name, own);
        }

        List<Finding> all = [.. findings];
        Fit joint = albums.Length == 1 ? alone[0] : Outliers.Drop(Join(albums, alone, target, all));
        var (fit, rival) = options.IsBent is null ? TargetShape.Choose(joint) : (joint, null);
        all.AddRange(Diagnosis.OfShape(fit, rival));
        var validation = Validation.Of(fit, rival);
        CameraResult[] cameras = [.. albums.Select((album, i) => new CameraResult(album, fit, validation, i)
        {
            Tried = [.. tried.Select(fits => (fits.Key, fits.Value[i].MedianError()))],
        })];
        Array.ForEach(cameras, Diagnosis.RequireFocalLength);
        return new(target, fit, cameras, [.. all, .. cameras.SelectMany(Diagnosis.OfCamera)]);
    }

    private static Fit Rough(Album album, CalibrationTarget target)
    {
        View[] views = [.. album.Photographs
            .Select(photograph => photograph.Sighting.Corners.Select(found => new Corner(target.Position(found.Key), found.Value)))
            .Select((corners, i) => new View(0, i, [.. corners]))
            .Where(view => view.Found.Length > 0)];
        Fit rough = LensFitter.Rough(FirstGuess.Of(views, album.Width, album.Height, new BentSheet(target.Centre)));
        Diagnosis.RequireTilt(album.Name, rough);
        return rough;
    }

    private static OrderedDictionary<LensModel, Fit[]> Try(LensModel[] models, Fit[] rough)
    {
        OrderedDictionary<LensModel, Fit[]> tried = new(models
            .Select(model => KeyValuePair.Create(model, rough.Select(fit => LensFitter.In(model, fit)).OfType<Fit>().ToArray()))
            .Where(fits => fits.Value.Length == rough.Length));
        return tried.Count > 0
            ? tried
            : throw new InputException("The lens sees too wide for the pinhole model. Leave out --model, or use equidistant.");
    }

    private static Fit Join(Album[] albums, Fit[] alone, CalibrationTarget target, List<Finding> findings)
    {
        string Moment(int camera, Shot shot) => albums[camera].Photographs[shot.Views[0].Image].Moment;
        (Shot, Shot)[] pairs = [.. alone[0].Shots.DistinctBy(shot => Moment(0, shot)).Join(
            alone[1].Shots.DistinctBy(shot => Moment(1, shot)),
            left => Moment(0, left), right => Moment(1, right), ValueTuple.Create)];
        Fit joint = StereoPairing.Join(alone[0], alone[1], pairs, target) ?? throw new InputException(
            (pairs.Length == 0
                ? "No two images of the same name show the target to both cameras. "
                : $"The {pairs.Length} pairs of images do not agree on where the second camera is. ")
            + "Name the images of one moment alike, and hold the target still. If all are one camera's, put them in one folder.")
        { Code = "pairs-mismatched" };
        int split = pairs.Length - joint.Shots.Count(shot => shot.Views.Length > 1);
        if (split > 0)
        {
            findings.Add(new("pairs-mismatched", Severity.Warning, $"In {split} of {pairs.Length} pairs the two images do not show "
                + "the same moment, so each serves only its own lens. Hold the target still."));
        }

        if (!target.HasSize)
        {
            findings.Add(new("scale-unknown", Severity.Warning, "The squares' size is not given, so the baseline is unknown and "
                + $"the second camera's place is not written. Add it, as in --target {target}:25mm."));
        }

        return joint;
    }
}
