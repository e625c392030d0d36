using System.Text;
using Midpoint.Estimation;
using Midpoint.Estimation.Loops;
using Midpoint.Estimation.Pipeline;
using Midpoint.Fusion.Output;
using Midpoint.Fusion.Pages;
using Midpoint.Fusion.Statistics;
using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Fusion;

/// <summary>Joins loop closure to a run: its corrected trajectory, its map and its findings.</summary>
internal sealed class LoopStage
{
    private readonly LoopOptions _options;
    private readonly FrameTimer _timer;
    private readonly PoseLog _smoothed = new();
    private readonly Thinned<TimedPose> _scoredPoses = new(RunHistory.PathPoints);
    private long? _firstNs;
    private bool _hasImages;

    public LoopStage(FusionOptions options, Estimator estimator, MeasurementPipeline pipeline, FrameTimer timer)
    {
        (_options, _timer) = (options.Loops!, timer);
        PlaceMap? loaded = OpenMaps(_options, options.OutputFolder);

        // Handlers run in the order of their subscription, so these two enclose the closer's.
        estimator.KeyframeAdded += _ => timer.EnterLoops();
        Closer = new LoopCloser(estimator, loaded, solvesInBackground: options.IsLive);
        estimator.KeyframeAdded += _ => timer.LeaveLoops();
        estimator.Estimated += estimate => _firstNs ??= estimate.TimeNs;
        estimator.Smoothed += estimate => _smoothed.Add(estimate.TimeNs, estimate.WorldFromBody);
        pipeline.Tracked += frame =>
        {
            _hasImages = true;
            Closer.Add(frame);
        };
    }

    public LoopCloser Closer { get; }

    /// <summary>Loads the earlier map, if any. A map that could not be saved is refused now, and not after the run.</summary>
    public static PlaceMap? OpenMaps(LoopOptions options, string? outputFolder)
    {
        PlaceMap? loaded = options.LoadMap is null ? null : MapFile.Load(options.LoadMap);
        if (options.SaveMap is { } target)
        {
            if (outputFolder is { Length: > 0 } && target.Length > 0 && IsDirectlyIn(outputFolder, target))
            {
                Directory.CreateDirectory(outputFolder);
            }

            MapFile.CheckTarget(target);
        }

        return loaded;
    }

    /// <summary>Solves the graph a last time, and writes all that depends on it. The estimator must have finished.</summary>
    public void Finish(OutputFolder? folder, Action<Finding> report)
    {
        Closer.Finish();
        if (folder is null)
        {
            CorrectSmoothed(Stream.Null);
        }
        else
        {
            folder.WriteWhole(OutputFolder.Smoothed, CorrectSmoothed);
        }

        if (!_hasImages || Closer.Map.Count == 0)
        {
            string need = _hasImages
                ? "The camera must move, and see texture."
                : "Loop closure needs images, and the camera gave none.";
            report(new("loops-unavailable", Severity.Warning,
                $"No place was described, so no loop was closed and no map is written. {need}"));
            return;
        }

        if (_options.LoadMap is not null && Closer.RelocalisedNs is null)
        {
            report(new("map-unrecognised", Severity.Warning,
                $"No place of {_options.LoadMap} was recognised, so the poses are not in its frame. "
                + "Pass where that run went, facing the same way."));
        }

        folder?.WriteWhole(OutputFolder.Landmarks, stream => MapFile.WritePly(Closer.Map, stream));
        if (_options.SaveMap is not null)
        {
            MapFile.Save(Closer.Map, _options.SaveMap);
        }
    }

    public LoopSummary Summarise(IReadOnlyList<TimedPose>? truth) => new(Closer.Loops, Closer.Map.Count, _timer.Loops)
    {
        RelocalisedAfter = Closer.RelocalisedNs - _firstNs is long afterNs ? Nanoseconds.ToSeconds(afterNs) : null,
        Score = truth is null ? null : TrajectoryScore.Of(truth, _scoredPoses.ToArray()),
    };

    private static bool IsDirectlyIn(string folder, string file) =>
        Path.GetDirectoryName(Path.GetFullPath(file)) == Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

    private void CorrectSmoothed(Stream trajectory)
    {
        foreach ((long timeNs, Pose pose) in _smoothed.Poses)
        {
            Pose corrected = Closer.Correct(timeNs, pose);
            _scoredPoses.Add(new(timeNs, corrected));
            trajectory.Write(Encoding.ASCII.GetBytes(TrajectoryFile.Line(timeNs, corrected) + "\n"));
        }
    }
}
