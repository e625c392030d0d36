using Midpoint.Calibration.Fitting;
using Midpoint.Calibration.Planar;
using Midpoint.Sensors;

namespace Midpoint.Calibration.Results;

/// <summary>All that a calibration's files are written from.</summary>
internal sealed record Outcome(CalibrationTarget Target, Fit Fit, CameraResult[] Cameras, IReadOnlyList<Finding> Findings)
{
    /// <summary>Whether there is a second camera whose place is known in metres.</summary>
    public bool HasBaseline => Cameras.Length > 1 && Target.HasSize;

    public int PairsUsed => Fit.Shots.Count(shot => shot.Views.Length > 1);

    public double Rms => Cameras.SelectMany(camera => camera.Views).SelectMany(view => view.Errors).RootMeanSquare();

    public double LeftOutRms => Cameras.SelectMany(camera => camera.Views).SelectMany(view => view.LeftOutErrors).RootMeanSquare();

    /// <summary>The range of the target's height over its plane, as a share of its diagonal.</summary>
    public double Unevenness
    {
        get
        {
            double[] heights =
            [
                .. from column in Enumerable.Range(0, Target.Columns)
                   from row in Enumerable.Range(0, Target.Rows)
                   select Fit.Sheet.Lift(Target.Position(new(column, row)), Fit.Bend).Z,
            ];
            return (heights.Max() - heights.Min()) / (2 * Target.Centre.Length);
        }
    }
}
