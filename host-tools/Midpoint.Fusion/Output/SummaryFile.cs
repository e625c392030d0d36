using System.Text.Encodings.Web;
using System.Text.Json;
using Midpoint.Estimation;
using Midpoint.Fusion.Calibrations;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Output;

/// <summary>The content of <c>summary.json</c>. Only the keys with <c>_ms_</c> in them differ from run to run.</summary>
internal sealed class SummaryFile
{
    private readonly OrderedDictionary<string, (double Value, int Decimals)> _extraValues = [];

    /// <summary>Adds a key of the program's own.</summary>
    public void SetValue(string key, double value, int decimals)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(decimals);
        _extraValues[key] = (value, decimals);
    }

    public void Write(Stream stream, RunSummary summary, Estimator estimator)
    {
        // The file is for people too, and is never put in a page.
        var readable =
            new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(stream, readable))
        {
            json.WriteStartObject();
            json.WriteNumber("format_version", OutputFolder.FormatVersion);
            json.WriteString("failure", summary.Failure);
            WriteTotals(json, summary);
            WriteTimings(json, summary);
            WriteCalibration(json, estimator);
            WriteLearnt(json, summary.Learnt);
            json.WriteObjects("aiding", estimator.Aiding, aid =>
            {
                json.WriteString("sensor", aid.Calibration.Name);
                json.WriteNumber("accepted", aid.Accepted);
                json.WriteNumber("rejected", aid.Rejected);
                json.WriteRounded("noise_scale", aid.NoiseScale);
                json.WriteRounded("scale", aid.Scale ?? double.NaN);
            });
            foreach ((string key, (double value, int decimals)) in _extraValues)
            {
                json.WriteRounded(key, value, $"F{decimals}");
            }

            json.WriteFindings("warnings", summary.Findings);
            json.WriteEndObject();
        }

        stream.Write("\n"u8);
    }

    private static void WriteTotals(Utf8JsonWriter json, RunSummary summary)
    {
        json.WriteNumber("frames", summary.BackEnd.Count);
        json.WriteNumber("poses", summary.Totals.Poses);
        json.WriteRounded("duration_s", summary.Totals.Duration, "F3");
        json.WriteRounded("distance_m", summary.Totals.Distance, "F3");
        json.WriteRounded("tracked_distance_m", summary.Totals.TrackedDistance, "F3");
        json.WriteRounded("tracked_share", summary.Totals.TrackedShare, "F3");
        json.WriteRounded("lost_share", summary.Totals.LostShare, "F3");
        json.WriteRounded("ate_m", summary.Score?.Ate ?? double.NaN, "F4");
        json.WriteNumber("resets", summary.Resets);
        json.WriteNumber("loops", summary.Loops?.Count ?? 0);
        if (summary.Loops is { } loops)
        {
            json.WriteNumber("places", loops.Places);
            json.WriteRounded("relocalised_s", loops.RelocalisedAfter ?? double.NaN, "F3");
            json.WriteRounded("smoothed_ate_m", loops.Score?.Ate ?? double.NaN, "F4");
            json.WriteRounded("loops_ms_mean", loops.Time.MeanMs, "F4");
        }

        json.WriteStartObject("health");
        foreach (Health health in Enum.GetValues<Health>())
        {
            json.WriteNumber(health.Name(), summary.Totals.PosesWith(health));
        }

        json.WriteEndObject();
    }

    private static void WriteTimings(Utf8JsonWriter json, RunSummary summary)
    {
        json.WriteRounded("backend_ms_mean", summary.BackEnd.MeanMs, "F4");
        json.WriteRounded("backend_ms_p99", summary.BackEnd.PercentileMs(99), "F4");
        json.WriteRounded("frontend_ms_mean", summary.FrontEnd.MeanMs, "F4");
        json.WriteRounded("decoding_ms_mean", summary.Decoding.MeanMs, "F4");
    }

    private static void WriteCalibration(Utf8JsonWriter json, Estimator estimator)
    {
        ImuNoise noise = estimator.AdaptedNoise;
        json.WriteRounded("time_offset_s", estimator.Calibration.Cameras is [var first, ..] ? first.TimeOffset : 0, "F6");
        json.WriteStartObject("adapted_noise");
        json.WriteRounded("gyroscope_noise_density", noise.GyroscopeNoiseDensity);
        json.WriteRounded("gyroscope_random_walk", noise.GyroscopeRandomWalk);
        json.WriteRounded("accelerometer_noise_density", noise.AccelerometerNoiseDensity);
        json.WriteRounded("accelerometer_random_walk", noise.AccelerometerRandomWalk);
        json.WriteEndObject();
    }

    private static void WriteLearnt(Utf8JsonWriter json, IReadOnlyList<LearntParameter> learnt)
    {
        json.WriteObjects("learnt", learnt, figure =>
        {
            json.WriteString("sensor", figure.Sensor);
            json.WriteString("name", figure.Name);
            json.WriteString("unit", figure.Unit);
            json.WriteRounded("stated", figure.Stated, "G8");
            json.WriteRounded("value", figure.Value, "G8");
            json.WriteRounded("sigma", figure.Sigma, "G3");
            json.WriteBoolean("revealed", figure.IsRevealed);
        });
        json.WriteObjects("unrevealed", LearntPart.Of(learnt).Where(part => part.Unrevealed.Any()), part =>
        {
            json.WriteString("sensor", part.Sensor);
            json.WriteString("part", part.Title);
            json.WriteString("advice", part.Advice);
        });
    }
}
