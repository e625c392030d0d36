using System.Runtime.Intrinsics;
using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The window's landmarks: which track each belongs to, when it starts, when it is cut and when it leaves for the prior.
/// A landmark leaves with all of its observations, and a track that goes on starts a new one, so only the one
/// observation that joins the two is ever counted twice.
/// </summary>
internal sealed class LandmarkMap
{
    /// <summary>Three metres, until something has been measured.</summary>
    public const double FirstInverseDepth = 0.3;

    private const long TurnRateHalfSpanNs = 10_000_000;

    /// <summary>The share of a track's drift that all tracks have in common.</summary>
    private const double SharedDrift = 0.4;

    /// <summary>A track is cut where its newest residual passes this many variances.</summary>
    private const double CutLimit = 30;

    /// <summary>A residual under three pixels never counts against the window's health, however precise the tracks are.</summary>
    private const double HealthSlack = 9;

    /// <summary>The standard deviation, as a share, of a depth that a track takes over to its next landmark.</summary>
    private const double CarryShare = 0.3;

    /// <summary>
    /// In standard deviations of chi-square. Tracks are already weighted by their own noise, so only the hopeless fail
    /// it.
    /// </summary>
    private const double Gate = 15;

    /// <summary>A landmark whose inverse depth is this many standard deviations below zero lies behind the camera.</summary>
    private const double BehindSigmas = 4;

    /// <summary>The scene's depth is taken from this many landmarks at least, and as 100 m at most.</summary>
    private const double LeastDepths = 10, LeastTypicalInverseDepth = 0.01;

    private readonly SlidingWindow _window;
    private readonly CameraRig _rig;
    private readonly int _mostViews;
    private readonly Dictionary<long, Landmark> _byTrack = [];
    private readonly List<Landmark> _all = [], _leaving = [];
    private readonly Stack<Landmark> _spare = [];
    private readonly List<double> _inverseDepths = [];
    private LandmarkView[] _described = [];

    public LandmarkMap(SlidingWindow window, CameraRig rig, TrackNoise noise, CameraResidual residual, int mostStates)
    {
        (_window, _rig, _mostViews, Noise) = (window, rig, mostStates * rig.Count, noise);
        Term = new LandmarkTerm(window, rig, Noise, residual, mostStates) { Landmarks = _all };
        if (rig.Count > 0)
        {
            // Memory that is first touched during a frame makes that frame late by several frames' time.
            const int UsualTracks = 200;
            Term.Reserve(UsualTracks * _mostViews);
            window.Problem.Reserve(ImuDelta.Size * mostStates);
        }
    }

    public LandmarkTerm Term { get; }

    public TrackNoise Noise { get; }

    public IReadOnlyList<Landmark> Landmarks => _all;

    /// <summary>The median inverse depth of what was last seen.</summary>
    public double TypicalInverseDepth { get; set; } = FirstInverseDepth;

    /// <summary>How many landmarks the last keyframe saw.</summary>
    public int AtKeyframe => _byTrack.Count;

    /// <summary>The <see cref="SlidingWindow.Slip"/> that follows if all tracks share a part of their drift.</summary>
    public double Slip => SharedDrift * Noise.Drift * _rig.PixelAngle * Math.Sqrt(TrackNoise.WearPerParallax / TypicalInverseDepth);

    /// <summary>Learns the tracks' noise from the landmarks that were linearised last.</summary>
    public void LearnNoise() => Noise.Learn(Term.Eliminator.WhiteShare, Term.Eliminator.Total - Term.Eliminator.WhiteShare);

    /// <summary>Forgets all landmarks, and joins a window that has just begun.</summary>
    public void Begin()
    {
        Recycle(_all);
        _byTrack.Clear();
        _window.Problem.Add(Term);
    }

    /// <summary>Takes back the observations of a newest state that is no keyframe.</summary>
    public void Forget(WindowState newest)
    {
        foreach (Landmark landmark in _all)
        {
            landmark.Forget(newest);
        }
    }

    /// <summary>Adds the newest state's sightings to the landmarks that exist.</summary>
    /// <param name="isStill">Then the turn rate is mere noise, and must not seem to reveal the time offset.</param>
    public void Observe(Frame? frame, bool isStill)
    {
        WindowState state = _window.Newest;
        state.CameraTimeNs = frame?.CameraTimeNs ?? state.TimeNs - _rig.ToImuTime(0);
        state.IsStill = isStill;
        MeasureTurnRate(state);
        RefreshVelocities();
        _rig.Place(state);
        WindowState previous = _window.States[Math.Max(_window.States.Count - 2, 0)];
        foreach (CameraView view in state.Views)
        {
            view.Travel = previous.Views[0].Travel + (state.WorldFromBody.Position - previous.WorldFromBody.Position).Length;
        }

        for (int camera = 0; camera < _rig.Count && frame is not null; camera++)
        {
            foreach (ref readonly Sighting sighting in frame[camera])
            {
                if (_byTrack.TryGetValue(sighting.Point.Id, out Landmark? landmark))
                {
                    landmark.Add(_rig.Observe(state.Views[camera], sighting));
                    if (landmark.Observations.Length == 2)
                    {
                        Triangulation.Place(landmark, Noise.White);
                    }
                }
            }
        }
    }

    /// <summary>Makes all observations again from their pixels, once a lens has a new reference model.</summary>
    public void Reobserve()
    {
        foreach (WindowState state in _window.States)
        {
            MeasureTurnRate(state);
        }

        Term.PlaceViews();
        foreach (Landmark landmark in _all)
        {
            foreach (ref Observation observation in landmark.Observations)
            {
                var point = new TrackPoint(landmark.TrackId, observation.Point.Pixel[0], observation.Point.Pixel[1]);

                // A pixel that the new model cannot have seen is left with no derivative, and so with no say.
                observation = Sighting.Of(point, _rig.Lenses[observation.View.Camera].Model) is { } sighting
                    ? _rig.Observe(observation.View, sighting) with { Weight = observation.Weight }
                    : observation with { Lens = default, Point = default };
            }
        }
    }

    public void RefreshVelocities()
    {
        for (int i = 0; i < _window.States.Count; i++)
        {
            _window.States[i].RefreshBodyVelocity(_window.States[Math.Min(i + 1, _window.States.Count - 1)]);
        }
    }

    /// <summary>
    /// After a solve: how many landmarks the newest state saw, and how many of those fit. At a keyframe the others are
    /// cut.
    /// </summary>
    public (int Seen, int Inliers) Review(bool cut)
    {
        Term.PlaceViews();
        WindowState newest = _window.Newest;
        int seen = 0, inliers = 0;
        foreach (Landmark landmark in _all)
        {
            if (landmark.IsSeenIn(newest) && landmark.Observations.Length > 1)
            {
                bool fits = Fits(landmark, newest, cut ? 0 : HealthSlack);
                (seen, inliers) = (seen + 1, inliers + (fits ? 1 : 0));
                if (cut && !fits)
                {
                    landmark.Forget(newest);
                }
            }
        }

        return (seen, inliers);
    }

    /// <summary>
    /// At a keyframe: ends the tracks that it did not see, and starts a landmark for each sighting that has none.
    /// </summary>
    public void StartTracks(Frame? frame)
    {
        WindowState newest = _window.Newest;
        int withDepth = 0;
        _inverseDepths.Clear();
        _byTrack.Clear();
        foreach (Landmark landmark in _all)
        {
            if (landmark.IsSeenIn(newest))
            {
                _byTrack[landmark.TrackId] = landmark;
                withDepth += landmark.HasDepth ? 1 : 0;
                if (landmark.DepthInformation * TypicalInverseDepth * TypicalInverseDepth > Landmark.DepthChiSquare
                    || landmark.HasDepth)
                {
                    _inverseDepths.Add(landmark.InverseDepth);
                }
            }
        }

        if (withDepth >= Math.Max(LeastDepths, _byTrack.Count / 3))
        {
            _inverseDepths.Sort();
            TypicalInverseDepth = Math.Max(_inverseDepths[_inverseDepths.Count / 2], LeastTypicalInverseDepth);
        }

        for (int camera = 0; camera < _rig.Count && frame is not null; camera++)
        {
            foreach (ref readonly Sighting sighting in frame[camera])
            {
                Landmark landmark = _byTrack.GetValueOrDefault(sighting.Point.Id)
                    ?? Start(sighting.Point.Id, TypicalInverseDepth, TypicalInverseDepth);
                if (landmark.Observations is []
                    || (landmark.Observations[0].View.State == newest && landmark.Observations[^1].View.Camera < camera))
                {
                    landmark.Add(_rig.Observe(newest.Views[camera], sighting));
                    Triangulation.Place(landmark, Noise.White);
                }
            }
        }
    }

    /// <summary>Slides the window, and with it the landmarks whose tracks have ended or which a leaving state saw.</summary>
    public void Slide(int index, int firstInertial)
    {
        WindowState newest = _window.Newest;
        WindowState leaving = _window.States[index];
        int staying = 0, count = _all.Count;
        for (int i = 0; i < count; i++)
        {
            Landmark landmark = _all[i];
            bool isAlive = landmark.IsSeenIn(newest);
            if (isAlive && (index > 0 || landmark.Observations[0].View.State != leaving))
            {
                landmark.Thin(leaving);
                _all[staying++] = landmark;
                continue;
            }

            if (isAlive)
            {
                Continue(landmark, newest);
            }

            if (IsSound(landmark))
            {
                _leaving.Add(landmark);
            }
            else
            {
                _spare.Push(landmark);
            }
        }

        _all.RemoveRange(staying, count - staying);
        Term.Landmarks = _leaving;
        _window.Slide(index, firstInertial, Term);
        Term.Landmarks = _all;
        LearnNoise();
        Recycle(_leaving);
    }

    /// <summary>The landmarks with a depth that the first camera sees in a frame.</summary>
    public ReadOnlyMemory<LandmarkView> Describe(Frame frame)
    {
        int count = 0;
        _described = _described.Length < frame[0].Length ? new LandmarkView[2 * frame[0].Length] : _described;
        foreach (ref readonly Sighting sighting in frame[0])
        {
            if (_byTrack.TryGetValue(sighting.Point.Id, out Landmark? landmark) && landmark.HasDepth)
            {
                _described[count++] = new LandmarkView(landmark.TrackId, sighting.Point.U, sighting.Point.V, landmark.Position);
            }
        }

        return _described.AsMemory(0, count);
    }

    /// <summary>A chi-square gate on the whole track.</summary>
    private static bool IsSound(Landmark landmark)
    {
        int freedom = 2 * landmark.Observations.Length - 3;
        return freedom > 0 && landmark.Factorization.Misfit * landmark.NoiseScale < freedom + Gate * (Math.Sqrt(2 * freedom) + 1);
    }

    /// <summary>Fits the turn about a state's time, over as long as a rolling shutter takes, by a rate and its change.</summary>
    private void MeasureTurnRate(WindowState state)
    {
        long halfNs = Math.Max(TurnRateHalfSpanNs, _rig.ReadoutReachNs);
        double half = Nanoseconds.ToSeconds(halfNs);
        Vector3D before = _window.Inertial.IntegrateMean(state.TimeNs - halfNs, state.TimeNs, state.Bias).Rotation.Log();
        Vector3D after = _window.Inertial.IntegrateMean(state.TimeNs, state.TimeNs + halfNs, state.Bias).Rotation.Log();
        state.AngularVelocity = state.IsStill ? default : (before + after) / (2 * half);
        state.AngularAcceleration = state.IsStill || _rig.ReadoutReachNs == 0 ? default : (after - before) / (half * half);
    }

    private bool Fits(Landmark landmark, WindowState newest, double slack)
    {
        Span<Observation> observations = landmark.Observations;
        double limit = slack + CutLimit * Noise.ResidualVariance(landmark.Wear);
        for (int i = observations.Length - 1; i >= 0 && observations[i].View.State == newest; i--)
        {
            Vector3D point = landmark.InCamera(observations[i]);
            Vector128<double> residual = LandmarkEliminator.Residual<SphereResidual>(point, observations[i])
                + _rig.Lenses[observations[i].View.Camera].Shift(observations[i].Point);
            if (!(Vector128.Dot(residual, residual) < limit && point.Dot(observations[i].Bearing) > 0))
            {
                return false;
            }
        }

        return landmark.InverseDepth * Math.Sqrt(landmark.DepthInformation) > -BehindSigmas;
    }

    private void Recycle(List<Landmark> landmarks)
    {
        foreach (Landmark landmark in landmarks)
        {
            _spare.Push(landmark);
        }

        landmarks.Clear();
    }

    private Landmark Start(long trackId, double inverseDepth, double sigma)
    {
        Landmark landmark = _spare.TryPop(out Landmark? spare) ? spare : new Landmark(_mostViews);
        landmark.Begin(trackId, inverseDepth, sigma);
        _all.Add(landmark);
        return _byTrack[trackId] = landmark;
    }

    /// <summary>Starts a leaving landmark's track again at the newest keyframe, with the depth that it had as the guess.</summary>
    private void Continue(Landmark old, WindowState newest)
    {
        double inverseDepth = old.InverseDepth / old.RayFrom(newest.Views[0].Centre).Length;
        Landmark next = old.HasDepth
            ? Start(old.TrackId, inverseDepth, CarryShare * inverseDepth)
            : Start(old.TrackId, old.GuessedInverseDepth, old.GuessSigma);
        next.NoiseScale = old.NoiseScale;
        foreach (ref Observation observation in old.Observations)
        {
            if (observation.View.State == newest)
            {
                next.Add(observation);
            }
        }

        Triangulation.Place(next, Noise.White);
    }
}
