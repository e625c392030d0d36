using System.Globalization;
using System.Text;
using System.Text.Json;
using Midpoint.Cli.Output;
using Midpoint.Cli.Pages;
using Midpoint.Estimation;
using Midpoint.Estimation.Loops;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>Joins loop closure to a run: its corrected trajectories, its map and its findings.</summary>
internal sealed class LoopStage
{
    private readonly LoopSettings _settings;
    private readonly Thinned<TimedPose> _smoothed = new(RunHistory.PathPoints);
    private long? _firstNs;
    private bool _hasImages;

    public LoopStage(LoopSettings settings, Estimator estimator, MeasurementPipeline pipeline, FrameClock clock, bool isLive)
    {
        _settings = settings;

        // Handlers run in the order of their subscription, so these two enclose the closer's.
        estimator.KeyframeAdded += _ => clock.EnterLoops();
        Closer = new LoopCloser(estimator, settings.Loaded, solvesInBackground: isLive);
        estimator.KeyframeAdded += _ => clock.LeaveLoops();
        estimator.Estimated += estimate => _firstNs ??= estimate.TimeNs;
        pipeline.Tracked += frame =>
        {
            _hasImages = true;
            Closer.Add(frame);
        };
    }

    public LoopCloser Closer { get; }

    /// <summary>After <see cref="Finish"/>: the final poses, at the times of those that the report draws.</summary>
    public TimedPose[] Smoothed => _smoothed.ToArray();

    /// <summary>
    /// Solves the graph a last time, and writes all that depends on it. The smoothed trajectory must be complete.
    /// </summary>
    public void Finish(OutputFolder folder, RunFindings findings)
    {
        Closer.Finish();
        folder.WriteWhole(OutputFolder.Smoothed, stream =>
        {
            foreach ((long timeNs, Pose pose) in File.ReadLines(folder[OutputFolder.Smoothed]).Select(Parse))
            {
                Pose corrected = Closer.Correct(timeNs, pose);
                _smoothed.Add(new(timeNs, corrected));
                stream.Write(Encoding.ASCII.GetBytes(TrajectoryFile.Line(timeNs, corrected) + "\n"));
            }
        });

        if (!_hasImages || Closer.Map.Count == 0)
        {
            findings.Add(new("loops-unavailable", Severity.Warning,
                "No place was described, so no loop was closed and no map is written. "
                + (_hasImages
                    ? "The camera must move, and see texture."
                    : "Loop closure needs images, and the camera gave none.")));
            return;
        }

        if (_settings.Loaded is not null && Closer.RelocalisedNs is null)
        {
            findings.Add(new("map-unrecognised", Severity.Warning,
                $"No place of {_settings.LoadPath} was recognised, so the poses are not in its frame. "
                + "Pass where that run went, facing the same way."));
        }

        folder.WriteWhole(OutputFolder.Landmarks, stream => MapFile.WritePly(Closer.Map, stream));
        if (_settings.SavePath is not null)
        {
            MapFile.Save(Closer.Map, _settings.SavePath);
        }
    }

    public void Summarise(Utf8JsonWriter json)
    {
        json.WriteNumber("places", Closer.Map.Count);
        json.WriteRounded(
            "relocalised_s", Closer.RelocalisedNs - _firstNs is long afterNs ? Nanoseconds.ToSeconds(afterNs) : double.NaN, "F3");
    }

    /// <summary>Reads back a line that this run wrote.</summary>
    private static TimedPose Parse(string line)
    {
        string[] fields = line.Split(' ');
        double[] v = [.. fields[1..].Select(field => double.Parse(field, CultureInfo.InvariantCulture))];
        return new(
            (long)(decimal.Parse(fields[0], CultureInfo.InvariantCulture) * Nanoseconds.PerSecond),
            new(Rotation.FromQuaternion(v[6], v[3], v[4], v[5]), Vector3D.Read(v)));
    }
}
