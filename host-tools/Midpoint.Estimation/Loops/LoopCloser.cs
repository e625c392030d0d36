using Midpoint.Estimation.Loops.Graph;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// Removes an estimator's drift when the camera returns to a place, and finds a run's pose in an earlier run's map. The
/// estimator keeps its own smooth frame; this class gives the correction from there to the map. Use it on the estimator's thread.
/// Relocalisation in the window and a pose graph in four degrees of freedom follow Qin, Li and Shen, "VINS-Mono", 2018, sections
/// VII and VIII.
/// </summary>
public sealed class LoopCloser
{
    private const long QueryIntervalNs = Nanoseconds.PerSecond / 5;

    /// <summary>The least drift that odometry is credited with, as variances for each metre and each second.</summary>
    private const double PositionPerMetre = 1e-5, PositionPerSecond = 1e-6, YawPerMetre = 1e-7, YawPerSecond = 2e-8;

    /// <summary>The chi-square from which a loop is news enough to solve the graph for.</summary>
    private const double NewsChiSquare = 15;

    private readonly Estimator _estimator;
    private readonly KeyframeDescriber _describer;
    private readonly PlaceRecogniser _recogniser;
    private readonly PlaceFounder _founder;
    private readonly Itinerary _itinerary;
    private readonly Route _route = new();
    private readonly WindowLoops _inWindow;
    private readonly GraphUpdater _updater;
    private SlidingWindow? _window;
    private Estimate _latest;
    private Pose _bodyFromCamera;
    private Estimate? _lastKeyframe;
    private long? _queriedNs, _keptNs;
    private int _resets;

    /// <summary>Since the latest visit; null while nothing joins the estimator's frame to the map.</summary>
    private Drift? _drift;

    /// <summary>Follows an estimator that has not started yet.</summary>
    /// <param name="map">An earlier run's map, which this run extends; null to begin with none.</param>
    /// <param name="solvesInBackground">For live use: the graph never holds up the estimator, but results depend on timing.</param>
    /// <exception cref="InputException">The rig has no camera.</exception>
    public LoopCloser(Estimator estimator, PlaceMap? map = null, bool solvesInBackground = false)
    {
        (_estimator, Map) = (estimator, map ?? new PlaceMap());
        _describer = estimator.Calibration.Cameras is [var camera, ..]
            ? new KeyframeDescriber(camera)
            : throw new InputException("Loop closure and maps need a camera's images, and there is no camera. Run without them.");
        _recogniser = new PlaceRecogniser(Map, _describer.PixelAngle);
        _inWindow = new WindowLoops(_describer.PixelAngle);
        _founder = new PlaceFounder(Map);
        _itinerary = new Itinerary(Map, _route);
        _updater = new GraphUpdater(Map.Graph, _itinerary, solvesInBackground);
        estimator.Estimated += Refresh;
        estimator.Solving += Follow;
        estimator.KeyframeAdded += Process;
        Map.Graph.Held = Map.Count;
    }

    /// <summary>The places seen so far. Call <see cref="Finish"/> before saving it.</summary>
    public PlaceMap Map { get; }

    /// <summary>How many keyframes have recognised a place, of this run or of the loaded map.</summary>
    public int Loops { get; private set; }

    /// <summary>When the run first found itself in the loaded map; null until then.</summary>
    public long? RelocalisedNs { get; private set; }

    /// <summary>
    /// The present correction. Times an estimate's pose, it gives the causal pose in the map, which jumps at a loop.
    /// </summary>
    public Pose MapFromWorld => _itinerary.MapFromWorld.Pose;

    /// <summary>
    /// Takes each frame's image, before the estimator takes its tracks: see <see cref="MeasurementPipeline.Tracked"/>.
    /// </summary>
    public void Add(TrackedFrame frame) => _describer.Add(frame);

    /// <summary>Solves the whole run, after the estimator has finished.</summary>
    public void Finish()
    {
        _updater.Wait();
        _itinerary.CloseAll();
        if (Loops > 0)
        {
            _updater.Request();
            _updater.Poll();
            _updater.Wait();
            _route.Solve(Map.Graph);
        }
    }

    /// <summary>
    /// After <see cref="Finish"/>: a pose of <see cref="Estimator.Smoothed"/> in the map, with all loops taken into account.
    /// </summary>
    public Pose Correct(long timeNs, in Pose worldFromBody) =>
        _route.MapFromWorld(timeNs, worldFromBody.Position)?.Pose * worldFromBody ?? worldFromBody;

    private static double MedianDepth(in DescribedView view)
    {
        double[] depths = [.. view.Features[..view.Landmarks].ToArray().Select(landmark => landmark.Position.Length).Order()];
        return depths[depths.Length / 2];
    }

    /// <summary>
    /// The growth of the estimator's own covariance, which shows a stretch without vision, and a floor for what it misses.
    /// </summary>
    private static Drift DriftBetween(in Estimate from, in Estimate to)
    {
        double path = (to.WorldFromBody.Position - from.WorldFromBody.Position).Length;
        double seconds = Nanoseconds.ToSeconds(to.TimeNs - from.TimeNs);
        return new(
            PositionPerMetre * path + PositionPerSecond * seconds
                + Math.Max(0, to.Covariance.Position.Trace - from.Covariance.Position.Trace) / 3,
            YawPerMetre * path + YawPerSecond * seconds
                + Math.Max(0, to.Covariance.Attitude[2, 2] - from.Covariance.Attitude[2, 2]),
            path);
    }

    /// <summary>
    /// Notices when the estimator has started anew: a running window keeps its latest keyframe from solve to solve.
    /// </summary>
    private void Follow(SlidingWindow window)
    {
        if (_keptNs is { } keptNs && (_estimator.Resets != _resets || Itinerary.IndexOf(window, keptNs) < 0))
        {
            _itinerary.CloseAll();
            _route.BeginLeg(window.Newest.TimeNs);
            _founder.MatureAll();
            _recogniser.Forget();
            _drift = null;
        }

        (_window, _resets, _keptNs) = (window, _estimator.Resets, window.States[Math.Max(0, window.States.Count - 2)].TimeNs);
        _inWindow.Update(window);
    }

    /// <summary>Each solve shifts the whole window a little, and the correction shifts back with it.</summary>
    private void Refresh(Estimate estimate)
    {
        _latest = estimate;
        if (estimate.Health != Health.Lost && _window is not null)
        {
            _inWindow.Read(_window);
            _itinerary.Refresh(_window, _bodyFromCamera);
        }
    }

    private void Process(KeyframeView keyframe)
    {
        _drift += _lastKeyframe is { } previous ? DriftBetween(previous, _latest) : default;
        (_lastKeyframe, _bodyFromCamera) = (_latest, keyframe.BodyFromCamera);
        _founder.Refresh(keyframe, _window!.States[0].TimeNs);
        bool isDue = (_queriedNs is null || keyframe.TimeNs - _queriedNs >= QueryIntervalNs) && _latest.Health != Health.Lost;
        DescribedView? described = isDue ? _describer.Describe(keyframe) : null;
        if (described is { } view)
        {
            _queriedNs = keyframe.TimeNs;
            Pose worldFromCamera = keyframe.WorldFromBody * keyframe.BodyFromCamera;
            Place(new(
                keyframe.TimeNs, view, worldFromCamera, MedianDepth(view), _itinerary.MapFromWorld, _drift ?? default));
        }

        _updater.Poll();
    }

    private void Place(in PlaceQuery query)
    {
        ReadOnlySpan<Drift> drifts = _drift is null ? [] : Map.Graph.DriftsFrom(_itinerary.Latest!.Place, _itinerary.OpenEdges);
        if (_recogniser.Recognise(query, _founder.Mature, drifts) is { } recognition)
        {
            _inWindow.Add(Close(query, recognition), recognition.Match, _bodyFromCamera);
        }

        YawPose mapFromWorld = _itinerary.MapFromWorld;
        int? part = _drift is null ? null : Map.Graph.Parts[_itinerary.Latest!.Place];
        if (part is null || !_founder.IsCovered(mapFromWorld.Pose * query.WorldFromCamera, query.Depth, part.Value))
        {
            _itinerary.Add(_founder.Found(query, _describer.TrackIds, mapFromWorld, part, _drift), isNews: false);
            _drift = default(Drift);
        }
    }

    private Visit Close(in PlaceQuery query, Recognition recognition)
    {
        double variance = recognition.Match.Variance;
        var visit = new Visit
        {
            TimeNs = query.TimeNs,
            Place = recognition.Place,
            WorldFromCamera = query.WorldFromCamera,
            PlaceFromCamera = recognition.Match.EarlierFromCamera,
            Recognition = new Drift(variance, variance / (query.Depth * query.Depth), 0),
            Approach = _drift,
        };

        PoseGraph graph = Map.Graph;
        Visit? previous = _itinerary.Latest;
        if (_drift is not null && graph.Parts[previous!.Place] != graph.Parts[visit.Place])
        {
            _updater.Wait();
            YawPose otherFromWorld = graph.Poses[visit.Place] * visit.WorldFromPlace.Inverse();
            graph.Merge(graph.Parts[previous.Place], graph.Parts[visit.Place], otherFromWorld * _itinerary.MapFromWorld.Inverse());
            _recogniser.Forget();
        }

        if (visit.EdgeFrom(previous) is { } edge && edge.ChiSquare(graph.Poses[edge.From], graph.Poses[edge.To]) > NewsChiSquare)
        {
            _updater.Request();
        }

        _itinerary.Add(visit, isNews: recognition.IsNews);
        _drift = default(Drift);
        Loops++;
        RelocalisedNs ??= visit.Place < graph.Held ? visit.TimeNs : null;
        return visit;
    }
}
