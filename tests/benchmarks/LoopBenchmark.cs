using System.Diagnostics;
using Midpoint.Estimation.Loops;
using Midpoint.Estimation.Loops.Graph;
using Midpoint.Estimation.Tests.Loops;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Benchmarks;

/// <summary>Recognition and the pose graph in a map of 5,000 places.</summary>
internal sealed class LoopBenchmark : IBenchmark
{
    private const int Places = 5000, Landmarks = 150, QueryEvery = 8;

    public string Name => "loops";

    public string Description => "recognising a keyframe among 5,000 places, and solving their graph";

    public void Run()
    {
        var flight = Flight.Open();
        CameraCalibration camera = flight.Rig.Cameras[0];
        ImageContent[] images =
            [.. flight.Read().OfType<ImageMeasurement>().Where(image => image.Camera == 0).Select(image => image.Content)];
        var describer = new FeatureDescriber(camera);
        PlaceMap map = Fill(describer, camera, images);
        var recogniser = new PlaceRecogniser(map, describer.PixelAngle);
        int verified = 0;
        double Query(int frame)
        {
            // The search along the graph is timed, but its result is withheld: every place is a candidate, as when relocalising.
            GrayImage image = ImageDecoder.Decode(images[frame], camera.Intrinsics);
            long start = Stopwatch.GetTimestamp();
            DescribedView view = Describe(describer, image, roll: 0);
            map.Graph.DriftsFrom(frame, []);
            recogniser.Recognise(
                new PlaceQuery(0, view, new Pose(view.Attitude, default), Depth: 5, default, default), map.Count, []);
            verified += recogniser.Verified > 0 ? 1 : 0;
            return Timing.Since(start);
        }

        int[] frames = [.. Enumerable.Range(0, images.Length / QueryEvery).Select(i => i * QueryEvery)];
        double[] seconds = Timing.Quickest(Enumerable.Range(0, 3).Select(_ => frames.Select(Query).ToArray()));
        Console.WriteLine(
            $"{verified / 3} of {frames.Length} frames of {flight.Name}, none of them stored, are verified against a place.\n");
        var table = new Table("Step", "ms");
        table.Row("Describe, look up and verify a keyframe: mean", $"{seconds.Average() * 1e3:F1}");
        table.Row("The slowest keyframe", $"{seconds.Max() * 1e3:F1}");
        foreach (int laps in (int[])[3, 20])
        {
            PoseGraph graph = new SyntheticLaps(Places, Places / laps).Graph;
            Edge[] edges = [.. graph.Edges];
            double solve = Timing.Of(() => GraphSolver.Solve(graph.Poses.ToArray(), edges, [0])).Seconds;
            table.Row($"Solve {laps} laps with {edges.Count(edge => edge.IsLoop)} loops, from odometry alone", $"{solve * 1e3:F1}");
        }
    }

    /// <summary>
    /// The flight's images are too few, so each serves several times, with gravity turned about the camera's axis.
    /// </summary>
    private static PlaceMap Fill(FeatureDescriber describer, CameraCalibration camera, ImageContent[] images)
    {
        ImageContent[] stored = [.. images.Where((_, frame) => frame % QueryEvery != 0)];
        int copies = (Places + stored.Length - 1) / stored.Length;
        var map = new PlaceMap();
        foreach (GrayImage image in stored.Select(content => ImageDecoder.Decode(content, camera.Intrinsics)))
        {
            for (int copy = 0; copy < copies && map.Count < Places; copy++)
            {
                DescribedView view = Describe(describer, image, Math.Tau * copy / copies);
                map.Add(view.Features[..view.Landmarks].ToArray(), view.Attitude, default, part: 0);
            }
        }

        new SyntheticLaps(Places, Places / 3).Graph.Edges.ForEach(map.Graph.Add);
        return map;
    }

    /// <summary>The strongest corners stand in for landmarks, 5 m away.</summary>
    private static DescribedView Describe(FeatureDescriber describer, GrayImage image, double roll)
    {
        Rotation attitude = Rotation.Exp(Vector3D.UnitX * (-Math.PI / 2)) * Rotation.Exp(Vector3D.UnitZ * roll);
        List<Feature> features = [];
        describer.Load(image, attitude.Inverse() * -Vector3D.UnitZ);
        describer.DescribeCorners(features);
        return new(features.Select(feature => feature with { Point = feature.Point * 5 })
            .ToArray(), Math.Min(Landmarks, features.Count), attitude);
    }
}
