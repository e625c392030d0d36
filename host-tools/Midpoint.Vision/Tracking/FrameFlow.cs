using System.Numerics;
using System.Runtime.InteropServices;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>
/// Finds each track of the previous image in the new one, to within a fraction of a pixel, and the turn between them.
/// </summary>
/// <remarks>
/// Pyramidal KLT optical flow, with the check of Kalal, Mikolajczyk and Matas, "Forward-Backward Error: Automatic Detection of
/// Tracking Failures", 2010.
/// </remarks>
internal sealed class FrameFlow(PatchCamera view, int capacity)
{
    /// <summary>
    /// What a match must reach when it may have come a long way, and when its neighbours have shown where to look.
    /// </summary>
    private const float SureCorrelation = 0.85f;
    private const float GuidedCorrelation = 0.6f;

    /// <summary>How far, in pixels, following a point back may end from where it started.</summary>
    private const float MostForwardBackwardError = 0.8f;

    private const int FewestForTurn = 6, Directions = 6;

    /// <summary>About twice the distance over which the flow converges, in pixels of its level.</summary>
    private const double CoarseReach = 4;

    private readonly TurnPredictor _predictor = new();
    private readonly List<BearingPair> _pairs = new(capacity);
    private readonly List<Track> _sureTracks = new(capacity);

    /// <summary>Sets <see cref="Track.Found"/>, and gives the current-from-previous turn of the image.</summary>
    public Matrix3D Follow(List<Track> tracks, ImagePyramid previous, ImagePyramid current, double seconds, Rotation? gyroscope)
    {
        var frames = new Frames(previous, current, seconds);
        Span<Rotation> guesses = stackalloc Rotation[TurnPredictor.Guesses];
        _predictor.Predict(seconds, gyroscope, guesses);
        _pairs.Clear();
        _sureTracks.Clear();

        // The coarsest level reaches furthest, but is the most easily misled where near and far things meet.
        int coarsest = current.Count - 1;
        Rotation turn = guesses[0];
        int found = FollowAll(tracks, frames, turn, Math.Max(1, coarsest - 1));
        double reach = CoarseReach * (1 << coarsest) * view.Model.PixelAngle;

        // Each guess is tried while under half of the tracks are found, and each direction while under a fifth are.
        bool HasFoundTooFew(int attempt) => _sureTracks.Count * (attempt < TurnPredictor.Guesses ? 2 : 5) < tracks.Count;
        for (int i = 0; i < guesses.Length + Directions && HasFoundTooFew(i); i++)
        {
            // When every guess has failed, the last resort is to look around the likeliest.
            (double sine, double cosine) = Math.SinCos(Math.Tau * (i - guesses.Length) / Directions);
            Rotation guess = i < guesses.Length ? guesses[i] : guesses[0] * Rotation.Exp(new Vector3D(sine, cosine, 0) * reach);
            int more = FollowAll(tracks, frames, guess, coarsest);
            (found, turn) = more > found ? (more, guess) : (found, turn);
        }

        if (_pairs.Count < FewestForTurn)
        {
            return turn.Inverse().ToMatrix();
        }

        turn = PureRotation.Fit(CollectionsMarshal.AsSpan(_pairs), turn, 2 * view.Model.PixelAngle, iterations: 3, damping: 1);
        _predictor.Learn(turn);
        Matrix3D currentFromPrevious = turn.Inverse().ToMatrix();
        foreach (Track track in tracks)
        {
            if (track.Found is not null)
            {
                continue;
            }

            Vector3D predicted = currentFromPrevious * track.Bearing + track.Parallax * seconds;
            bool isFound = TryFollow(track, frames, predicted, top: 1, GuidedCorrelation);
            if (!isFound)
            {
                Track neighbour = NearestSureTrack(track.Position);
                Vector3D parallax = neighbour.Found!.Value.Bearing - currentFromPrevious * neighbour.Bearing;
                TryFollow(track, frames, currentFromPrevious * track.Bearing + parallax, top: 1, GuidedCorrelation);
            }
        }

        return currentFromPrevious;
    }

    private int FollowAll(List<Track> tracks, in Frames frames, Rotation previousFromCurrent, int top)
    {
        Matrix3D turn = previousFromCurrent.Inverse().ToMatrix();
        int before = _sureTracks.Count;
        foreach (Track track in tracks)
        {
            if (track.Found is null
                && TryFollow(track, frames, turn * track.Bearing + track.Parallax * frames.Seconds, top, SureCorrelation))
            {
                _sureTracks.Add(track);
                _pairs.Add(new(track.Bearing, track.Found!.Value.Bearing));
            }
        }

        return _sureTracks.Count - before;
    }

    private bool TryFollow(Track track, in Frames frames, Vector3D guess, int top, float leastCorrelation)
    {
        Vector2 back = track.Position;
        if (view.TryProject(guess, out Vector2 position)
            && FlowPatch.Follow(frames.Previous, track.Position, frames.Current, ref position, top) > leastCorrelation
            && FlowPatch.Follow(frames.Current, position, frames.Previous, ref back, top: 1) > leastCorrelation
            && Vector2.Distance(back, track.Position) < MostForwardBackwardError
            && view.TryAdmit(position, out Vector3D bearing))
        {
            track.Found = (position, bearing);
        }

        return track.Found is not null;
    }

    private Track NearestSureTrack(Vector2 position)
    {
        Track nearest = _sureTracks[0];
        float least = float.MaxValue;
        foreach (Track neighbour in _sureTracks)
        {
            float distance = Vector2.DistanceSquared(neighbour.Position, position);
            (least, nearest) = distance < least ? (distance, neighbour) : (least, nearest);
        }

        return nearest;
    }

    private readonly record struct Frames(ImagePyramid Previous, ImagePyramid Current, double Seconds);
}
