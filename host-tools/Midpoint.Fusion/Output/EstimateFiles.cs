using Midpoint.Estimation;
using Midpoint.Estimation.Loops;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Output;

/// <summary>Streams an estimator's results to their files as they come.</summary>
internal sealed class EstimateFiles : IDisposable
{
    private readonly OutputFolder _folder;
    private readonly List<IDisposable> _files = [];

    /// <param name="atImuRate">Whether to write the poses between frames too.</param>
    public EstimateFiles(OutputFolder folder, Estimator estimator, bool atImuRate, LoopCloser? loops)
    {
        _folder = folder;
        var states =
            new StatesFile(folder[OutputFolder.States], estimator.Calibration.Aids.Any(aid => aid.Kind == AidingKind.Gnss));
        var track = new TrackFile(folder[OutputFolder.Track]);
        _files.AddRange(states, track);
        estimator.Estimated += estimate => states.Write(estimate, estimator.ToGeodetic(estimate.WorldFromBody.Position));
        estimator.Smoothed += estimate =>
        {
            if (estimator.ToGeodetic(estimate.WorldFromBody.Position) is { } place)
            {
                track.Write(estimate.TimeNs, place);
            }
        };
        estimator.Estimated += OpenTrajectory(OutputFolder.Trajectory);
        estimator.Smoothed += OpenTrajectory(OutputFolder.Smoothed);
        if (loops is not null)
        {
            Action<Estimate> write = OpenTrajectory(OutputFolder.Corrected);
            estimator.Estimated += estimate => write(estimate with { WorldFromBody = loops.MapFromWorld * estimate.WorldFromBody });
        }

        if (atImuRate)
        {
            estimator.Propagated += OpenTrajectory(OutputFolder.Propagated);
        }
    }

    public void Dispose() => _files.ForEach(file => file.Dispose());

    private Action<Estimate> OpenTrajectory(string name)
    {
        var file = new LineFile(_folder[name]);
        _files.Add(file);
        return estimate => file.Append(TrajectoryFile.Line(estimate.TimeNs, estimate.WorldFromBody)).EndLine(estimate.TimeNs);
    }
}
