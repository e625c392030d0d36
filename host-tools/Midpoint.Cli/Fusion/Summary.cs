using System.Text.Encodings.Web;
using System.Text.Json;
using Midpoint.Cli.Output;
using Midpoint.Estimation;
using Midpoint.Geometry.Inertial;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Cli.Fusion;

/// <summary>The content of <c>summary.json</c>. Only the keys with <c>_ms_</c> in them differ from run to run.</summary>
internal sealed record Summary(Estimator Estimator, RunTally Tally, FrameClock Clock, LoopStage? Loops, Finding[] Findings)
{
    /// <summary>Why there is no usable estimate.</summary>
    public string? Failure { get; init; }

    public TrajectoryScore? Score { get; init; }

    /// <summary>The score after loop closure.</summary>
    public TrajectoryScore? LoopScore { get; init; }

    /// <summary>Adds the source's own properties.</summary>
    public Action<Utf8JsonWriter>? WriteMore { get; init; }

    public void Write(Stream stream)
    {
        // The file is for people too, and is never put in a page.
        var readable =
            new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(stream, readable))
        {
            json.WriteStartObject();
            json.WriteNumber("format_version", OutputFolder.FormatVersion);
            json.WriteString("failure", Failure);
            WriteTotals(json);
            WriteTimings(json);
            WriteCalibration(json);
            json.WriteObjects("aiding", Estimator.Aiding, aid =>
            {
                json.WriteString("sensor", aid.Calibration.Name);
                json.WriteNumber("accepted", aid.Accepted);
                json.WriteNumber("rejected", aid.Rejected);
                json.WriteRounded("noise_scale", aid.NoiseScale);
                json.WriteRounded("scale", aid.Scale ?? double.NaN);
            });
            WriteMore?.Invoke(json);
            json.WriteFindings("warnings", Findings);
            json.WriteEndObject();
        }

        stream.Write("\n"u8);
    }

    private void WriteTotals(Utf8JsonWriter json)
    {
        json.WriteNumber("frames", Clock.BackEnd.Count);
        json.WriteNumber("poses", Tally.Poses);
        json.WriteRounded("duration_s", Tally.Duration, "F3");
        json.WriteRounded("distance_m", Tally.Distance, "F3");
        json.WriteRounded("ate_m", Score?.Ate ?? double.NaN, "F4");
        json.WriteNumber("resets", Estimator.Resets);
        json.WriteNumber("loops", Loops?.Closer.Loops ?? 0);
        if (Loops is not null)
        {
            Loops.Summarise(json);
            json.WriteRounded("smoothed_ate_m", LoopScore?.Ate ?? double.NaN, "F4");
            json.WriteRounded("loops_ms_mean", Clock.Loops.MeanMs, "F4");
        }

        json.WriteStartObject("health");
        foreach (Health health in Enum.GetValues<Health>())
        {
            json.WriteNumber(health.Name(), Tally[health]);
        }

        json.WriteEndObject();
    }

    private void WriteTimings(Utf8JsonWriter json)
    {
        json.WriteRounded("backend_ms_mean", Clock.BackEnd.MeanMs, "F4");
        json.WriteRounded("backend_ms_p99", Clock.BackEnd.PercentileMs(99), "F4");
        json.WriteRounded("frontend_ms_mean", Clock.FrontEnd.MeanMs, "F4");
        json.WriteRounded("decoding_ms_mean", Clock.Decoding.MeanMs, "F4");
    }

    private void WriteCalibration(Utf8JsonWriter json)
    {
        ImuNoise noise = Estimator.AdaptedNoise;
        json.WriteRounded("time_offset_s", Estimator.Calibration.Cameras is [var first, ..] ? first.TimeOffset : 0, "F6");
        json.WriteStartObject("adapted_noise");
        json.WriteRounded("gyroscope_noise_density", noise.GyroscopeNoiseDensity);
        json.WriteRounded("gyroscope_random_walk", noise.GyroscopeRandomWalk);
        json.WriteRounded("accelerometer_noise_density", noise.AccelerometerNoiseDensity);
        json.WriteRounded("accelerometer_random_walk", noise.AccelerometerRandomWalk);
        json.WriteEndObject();
    }
}
