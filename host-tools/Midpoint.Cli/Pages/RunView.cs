using System.Text.Json;
using Midpoint.Cli.Output;
using Midpoint.Estimation;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Cli.Pages;

/// <summary>All that the report and the viewer show of a run. The viewer's thread may write it out at any time.</summary>
internal sealed class RunView(string name, Rig rig, FindingLog findings)
{
    private readonly Lock gate = new();
    private readonly FramePicture? picture = rig.Cameras is [var first, ..] ? new(first.Intrinsics) : null;
    private readonly OrderedDictionary<string, string> figures = [];
    private Estimate? latest;

    public RunHistory History { get; } = new();

    /// <summary>What the estimator waits for, while it does.</summary>
    public string? Guidance { get; set; }

    public TrajectoryScore? Score { get; set; }

    public bool IsFinished { get; set; }

    public void SetPose(in Estimate estimate)
    {
        lock (gate)
        {
            latest = estimate;
        }
    }

    public void SetFrame(ReadOnlySpan<TrackPoint> tracks, GrayImage? image)
    {
        lock (gate)
        {
            picture!.SetTracks(tracks);
            if (image is not null)
            {
                picture.SetImage(image);
            }
        }
    }

    /// <summary>Shows a headline figure, in place of any with the same label.</summary>
    public void SetFigure(string label, string value)
    {
        lock (gate)
        {
            figures[label] = value;
        }
    }

    public void WritePresent(Utf8JsonWriter json)
    {
        json.WriteString("name", name);
        json.WriteBoolean("finished", IsFinished);
        json.WriteString("guidance", Guidance);
        lock (gate)
        {
            if (latest is { } estimate)
            {
                json.WriteStartObject("pose");
                json.WriteEstimate(estimate);
                json.WriteEndObject();
            }

            picture?.Write(json);
            json.WriteObjects("figures", figures, figure =>
            {
                json.WriteString("label", figure.Key);
                json.WriteString("value", figure.Value);
            });
        }
    }

    public void WriteHistory(Utf8JsonWriter json)
    {
        json.WriteFindings("findings", findings.ToArray());
        History.Write(json, Score);
    }

    public void WriteReport(Stream stream) => Page.Write(stream, JsonWriting.Object(json =>
    {
        WritePresent(json);
        WriteHistory(json);
    }).Span);
}
