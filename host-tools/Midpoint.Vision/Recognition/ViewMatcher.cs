using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>The features of one image.</summary>
/// <param name="Landmarks">How many of them, from the first, have a known distance.</param>
/// <param name="Attitude">The camera's, in a frame with z up.</param>
internal readonly record struct DescribedView(ReadOnlyMemory<Feature> Features, int Landmarks, Rotation Attitude);

/// <summary>A present view, placed among the landmarks of an earlier one.</summary>
/// <param name="EarlierFromCamera">In the level frame of the earlier view's attitude, with that camera at the origin.</param>
/// <param name="Variance">
/// Of the position on each axis: the sum of all three as fitted, since tracks' errors are not independent.
/// </param>
/// <param name="Sightings">The earlier landmarks in that frame, and their present bearings.</param>
internal sealed record ViewMatch(Pose EarlierFromCamera, double Variance, PointSighting[] Sightings);

/// <summary>Decides by geometry whether two views show the same place.</summary>
internal sealed class ViewMatcher(double pixelAngle)
{
    /// <summary>Of a matched bearing, in pixels on each axis.</summary>
    public const double PixelNoise = 0.8;

    private const int MostHammingDistance = 64, MostGuidedHammingDistance = 80;
    private const int FewestRansacInliers = 10, FewestSightings = 25, FewestShared = 5;

    /// <summary>The share of the earlier landmarks in view that must be found again: one familiar poster is not a place.</summary>
    private const double SmallestShare = 0.3;

    /// <summary>The share by which all of a view's distances may be wrong together.</summary>
    private const double ScaleSigma = 0.02;

    /// <summary>The most, in radians, that the two views' gravity may disagree.</summary>
    private const double LargestTilt = 0.05;

    /// <summary>The reprojection errors of an inlier: in RANSAC, before the first refinement, and after the last.</summary>
    private const double RansacPixels = 6, RoughPixels = 10, FinalPixels = 3;

    /// <summary>How near to its predicted place a landmark needs a partner, and any feature at all to count as in view.</summary>
    private const double GuidedPixels = 4, InViewPixels = 25;

    /// <summary>Lowe, "Distinctive Image Features from Scale-Invariant Keypoints", 2004, section 7.1.</summary>
    private const double RatioTest = 0.8;

    /// <summary>Two views' distances to a landmark agree when the logarithm of their ratio is under this.</summary>
    private const double MostLogDistanceRatio = 0.3;

    private readonly List<PointSighting> _sightings = [];
    private readonly List<Vector3D> _bearings = [];

    /// <summary>Null unless the earlier landmarks fit the present image, and the present landmarks lie where they do.</summary>
    public ViewMatch? Match(in DescribedView earlier, in DescribedView present)
    {
        _bearings.Clear();
        foreach (ref readonly Feature feature in present.Features.Span)
        {
            _bearings.Add(feature.Position.Normalized());
        }

        PairByAppearance(earlier, present);
        if (_sightings.Count < FewestRansacInliers)
        {
            return null;
        }

        int inliers = UprightResection.Search(
            CollectionsMarshal.AsSpan(_sightings), present.Attitude, RansacPixels * pixelAngle, out Pose pose);
        if (inliers < FewestRansacInliers)
        {
            return null;
        }

        KeepInliers(pose, RoughPixels);
        UprightResection.Refine(CollectionsMarshal.AsSpan(_sightings), PixelNoise * pixelAngle, ref pose);
        (int inView, int shared, int coinciding) = PairByPosition(earlier, present, pose);
        Matrix3D covariance = UprightResection.Refine(CollectionsMarshal.AsSpan(_sightings), PixelNoise * pixelAngle, ref pose);
        KeepInliers(pose, FinalPixels);
        double tilt = (pose.Rotation * present.Attitude.Inverse() * Vector3D.UnitZ).AngleTo(Vector3D.UnitZ);
        return _sightings.Count >= Math.Max(FewestSightings, SmallestShare * inView) && tilt < LargestTilt
            && coinciding >= Math.Max(FewestShared, shared / 2.0) && double.IsFinite(covariance.Trace)
            ? new ViewMatch(pose, covariance.Trace + ScaleSigma * ScaleSigma * pose.Position.SquaredLength, [.. _sightings])
            : null;
    }

    private void KeepInliers(in Pose earlierFromCamera, double pixels)
    {
        Pose cameraFromEarlier = earlierFromCamera.Inverse();
        double limit = pixels * pixelAngle;
        _sightings.RemoveAll(sighting => !UprightResection.Agrees(cameraFromEarlier * sighting.Point, sighting.Bearing, limit));
    }

    /// <summary>Each earlier landmark with the present feature most like it, where no other comes close.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PairByAppearance(in DescribedView earlier, in DescribedView present)
    {
        _sightings.Clear();
        ReadOnlySpan<Feature> features = present.Features.Span;
        foreach (ref readonly Feature landmark in earlier.Features.Span[..earlier.Landmarks])
        {
            Descriptor descriptor = landmark.Descriptor;
            int best = Descriptor.Bits, second = Descriptor.Bits, bestIndex = 0;
            for (int i = 0; i < features.Length; i++)
            {
                int distance = descriptor.DistanceTo(features[i].Descriptor);
                if (distance < second)
                {
                    (best, second, bestIndex) = distance < best ? (distance, best, i) : (best, distance, bestIndex);
                }
            }

            if (best <= MostHammingDistance && best < RatioTest * second)
            {
                _sightings.Add(new(earlier.Attitude * landmark.Position, _bearings[bestIndex]));
            }
        }
    }

    /// <summary>
    /// Each earlier landmark with a like feature close to where the pose puts it. Counts those that fall among the present
    /// features, those whose partner is a landmark too, and those of the latter whose two distances agree.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int InView, int Shared, int Coinciding) PairByPosition(
        in DescribedView earlier, in DescribedView present, in Pose earlierFromCamera)
    {
        _sightings.Clear();
        ReadOnlySpan<Feature> features = present.Features.Span;
        ReadOnlySpan<Vector3D> bearings = CollectionsMarshal.AsSpan(_bearings);
        Pose cameraFromEarlier = earlierFromCamera.Inverse();
        double close = Math.Cos(GuidedPixels * pixelAngle), among = Math.Cos(InViewPixels * pixelAngle);
        int inView = 0, shared = 0, coinciding = 0;
        foreach (ref readonly Feature landmark in earlier.Features.Span[..earlier.Landmarks])
        {
            Vector3D point = earlier.Attitude * landmark.Position, inCamera = cameraFromEarlier * point;
            Vector3D ray = inCamera.Normalized();
            int best = MostGuidedHammingDistance, bestIndex = -1;
            bool isInView = false;
            for (int i = 0; i < bearings.Length; i++)
            {
                double cosine = ray.Dot(bearings[i]);
                isInView |= cosine > among;
                if (cosine > close && landmark.Descriptor.DistanceTo(features[i].Descriptor) is int distance && distance < best)
                {
                    (best, bestIndex) = (distance, i);
                }
            }

            inView += isInView ? 1 : 0;
            if (bestIndex >= 0)
            {
                _sightings.Add(new(point, bearings[bestIndex]));
            }

            if (bestIndex >= 0 && bestIndex < present.Landmarks)
            {
                shared++;
                double distanceRatio = features[bestIndex].Position.Length / inCamera.Length;
                coinciding += Math.Abs(Math.Log(distanceRatio)) < MostLogDistanceRatio ? 1 : 0;
            }
        }

        return (inView, shared, coinciding);
    }
}
