using System.Numerics;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>
/// Corrects each position that the flow found against the track's anchor. A point whose look has changed is ended, not
/// renewed: it is a highlight, or where a near edge crosses a far one, and such points slide.
/// </summary>
internal sealed class AnchorRefiner(PatchCamera view, int capacity)
{
    private const float LeastCorrelation = 0.85f;

    /// <summary>How far, in pixels, the anchor may move a point from where the flow put it.</summary>
    private const float LargestCorrection = 1.25f;

    /// <summary>How much a warp may stretch or shrink the anchor before the present view replaces it.</summary>
    private const float LargestStretch = 1.5f;

    /// <summary>When this share of the points changes at once, the cause is blur or exposure, and they are all renewed.</summary>
    private const float CommonChange = 0.15f;

    private readonly List<Track> _changed = new(capacity);

    /// <summary>Moves the tracks on to the new image, and clears <see cref="Track.Found"/> of those that end.</summary>
    /// <param name="turn">Current from previous.</param>
    public void Refine(List<Track> tracks, PaddedImage image, in Matrix3D turn, double seconds)
    {
        _changed.Clear();
        int established = 0, establishedChanged = 0;
        foreach (Track track in tracks)
        {
            if (track.Found is not var (flowed, _))
            {
                continue;
            }

            // The youngest tracks are often noise, and say nothing about the image as a whole.
            int weight = track.Age > 0 ? 1 : 0;
            established += weight;
            Matrix3x2 warp = (track.Warp * PatchCamera.Reshaping(view, track.Bearing, turn, view)) with { Translation = flowed };
            if (track.Anchor.Align(image, ref warp) >= LeastCorrelation
                && Vector2.Distance(warp.Translation, flowed) <= LargestCorrection
                && view.TryAdmit(warp.Translation, out Vector3D bearing))
            {
                Move(track, warp, bearing, turn, seconds);
                if (IsStretched(warp))
                {
                    RenewAnchor(track, image);
                }
            }
            else
            {
                establishedChanged += weight;
                _changed.Add(track);
            }
        }

        foreach (Track track in _changed)
        {
            (Vector2 flowed, Vector3D bearing) = track.Found!.Value;
            Move(track, Matrix3x2.CreateTranslation(flowed), bearing, turn, seconds);
            if (establishedChanged > CommonChange * established)
            {
                RenewAnchor(track, image);
            }
            else
            {
                track.Found = null;
            }
        }
    }

    private static void Move(Track track, in Matrix3x2 warp, Vector3D bearing, in Matrix3D turn, double seconds)
    {
        track.Parallax = (bearing - turn * track.Bearing) / seconds;
        (track.Warp, track.Bearing) = (warp, bearing);
        track.Age++;
    }

    /// <summary>Ends the track if its present patch has no contrast.</summary>
    private static void RenewAnchor(Track track, PaddedImage image)
    {
        track.Warp = Matrix3x2.CreateTranslation(track.Position);
        bool isCaptured = track.Anchor.TryCapture(image, track.Position);
        track.Found = isCaptured ? track.Found : null;
    }

    private static bool IsStretched(in Matrix3x2 warp)
    {
        // The singular values are the sum and the difference of the warp's conformal and anticonformal parts.
        float conformal = new Vector2(warp.M11 + warp.M22, warp.M12 - warp.M21).Length() / 2;
        float anticonformal = new Vector2(warp.M11 - warp.M22, warp.M12 + warp.M21).Length() / 2;
        return conformal + anticonformal > LargestStretch || conformal - anticonformal < 1 / LargestStretch;
    }
}
