using System.Diagnostics;
using System.Globalization;
using Midpoint.Estimation.Pipeline;
using Midpoint.Geometry;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Benchmarks;

/// <summary>The tracker and OpenCV take turns on the same decoded images, with the same number of tracks.</summary>
internal sealed class TrackerBenchmark : IBenchmark
{
    private const int Passes = 3, WarmUpFrames = 20;

    public string Name => "tracker";

    public string Description => "one frame of the front end, without decoding, beside OpenCV";

    public void Run()
    {
        using var folder = new ScratchFolder();
        var flight = Flight.Open();
        CameraCalibration camera = flight.Rig.Cameras[0];
        string path = folder["frames"];
        List<(long TimeNs, Rotation? Turn)> frames = Decode(flight, path, out double decoding);
        Console.WriteLine($"{frames.Count} frames of {flight.Name}. Decoding one takes {decoding * 1e3:F2} ms.\n");
        var peer = NativePeer.TryBuild(
            "opencv_tracker.cpp", folder, "libopencv-video-dev libopencv-imgproc-dev",
            "-I/usr/include/opencv4", "-lopencv_video", "-lopencv_imgproc", "-lopencv_core");

        var table =
            new Table("Tracks wanted", "Kept", "Mean ms", "99 % ms", "Bytes a frame", "OpenCV kept", "OpenCV ms", "Its flow alone",
                "Ours ÷ OpenCV");
        foreach (int wanted in (int[])[new TrackerOptions().Tracks, 500, 1500])
        {
            List<Pass> ours = [], theirs = [];
            for (int pass = 0; pass < Passes; pass++)
            {
                ours.Add(Track(camera, wanted, frames, path));
                if (peer is not null)
                {
                    theirs.Add(Parse(peer.Run(path, $"{camera.Intrinsics.Width}", $"{camera.Intrinsics.Height}", $"{wanted}")));
                }
            }

            double[] seconds = Timing.Quickest(ours.Select(pass => pass.Seconds));
            string[] cells =
            [
                $"{wanted}", $"{ours[0].Tracks:F0}", $"{seconds.Average() * 1e3:F2}", $"{Timing.Percentile(seconds, 99) * 1e3:F2}",
                $"{ours[^1].Bytes:F0}",
            ];
            if (peer is not null)
            {
                double whole = Timing.Quickest(theirs.Select(pass => pass.Seconds)).Average();
                double flow = Timing.Quickest(theirs.Select(pass => pass.FlowSeconds)).Average();
                cells = [.. cells, $"{theirs[0].Tracks:F0}", $"{whole * 1e3:F2}", $"{flow * 1e3:F2}",
                    $"{seconds.Average() / whole:F2}"];
            }

            table.Row(cells);
        }
    }

    /// <summary>Writes the first camera's pixels to one file, and gives each frame's time and its turn by the gyroscope.</summary>
    private static List<(long, Rotation?)> Decode(Flight flight, string path, out double seconds)
    {
        CameraCalibration camera = flight.Rig.Cameras[0];
        using FileStream file = File.Create(path);
        var turns = new GyroscopeTurns(camera);
        byte[] buffer = new byte[camera.Intrinsics.Width * camera.Intrinsics.Height];
        List<(long, Rotation?)> frames = [];
        List<double> times = [];
        Queue<long> waiting = [];
        foreach (Measurement measurement in flight.Read())
        {
            turns.Add(measurement);
            if (measurement is ImageMeasurement { Camera: 0 } image)
            {
                long start = Stopwatch.GetTimestamp();
                GrayImage gray = ImageDecoder.Decode(image.Content, camera.Intrinsics, buffer);
                times.Add(Timing.Since(start));
                file.Write(gray.Pixels.Span);
                waiting.Enqueue(image.TimeNs);
            }

            while (waiting.TryPeek(out long timeNs) && turns.Reaches(timeNs))
            {
                frames.Add((waiting.Dequeue(), turns.Advance(timeNs)));
            }
        }

        frames.AddRange(waiting.Select(timeNs => (timeNs, (Rotation?)null)));
        seconds = Timing.Percentile(times, 50);
        return frames;
    }

    private static Pass Track(CameraCalibration camera, int wanted, List<(long TimeNs, Rotation? Turn)> frames, string path)
    {
        using FileStream file = File.OpenRead(path);
        var tracker = new FeatureTracker([camera], new() { Tracks = wanted });
        byte[] pixels = new byte[camera.Intrinsics.Width * camera.Intrinsics.Height];
        var image = new GrayImage(camera.Intrinsics.Width, camera.Intrinsics.Height, pixels);
        double[] seconds = new double[frames.Count];
        double tracks = 0, bytes = 0;
        for (int i = 0; i < frames.Count; i++)
        {
            file.ReadExactly(pixels);
            long allocated = GC.GetAllocatedBytesForCurrentThread(), start = Stopwatch.GetTimestamp();
            tracker.Track(frames[i].TimeNs, [image], frames[i].Turn);
            seconds[i] = Timing.Since(start);
            bytes += i < WarmUpFrames ? 0 : GC.GetAllocatedBytesForCurrentThread() - allocated;
            tracks += tracker.Points(0).Length;
        }

        return new(seconds, tracks / frames.Count, bytes / (frames.Count - WarmUpFrames));
    }

    private static Pass Parse(string[] lines)
    {
        double[][] rows =
            [.. lines.Select(line => line.Split(' ').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];
        return new(
            [.. rows.Select(row => row[0])], rows.Average(row => row[1]), 0)
        { FlowSeconds = [.. rows.Select(row => row[2])] };
    }

    private sealed record Pass(double[] Seconds, double Tracks, double Bytes)
    {
        public double[] FlowSeconds { get; init; } = [];
    }
}
