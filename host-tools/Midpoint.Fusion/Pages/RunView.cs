using System.Text.Json;
using Midpoint.Estimation;
using Midpoint.Fusion.Calibrations;
using Midpoint.Fusion.Output;
using Midpoint.Fusion.Statistics;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Pages;

/// <summary>All that the report and the viewer show of a run. The viewer's thread may write it out at any time.</summary>
internal sealed class RunView(string name, Rig rig, RunFindings findings)
{
    private readonly Lock _gate = new();
    private readonly FramePicture? _picture = rig.Cameras is [var first, ..] ? new(first.Intrinsics) : null;
    private readonly OrderedDictionary<string, string> _figures = [];
    private Estimate? _latest;

    public RunHistory History { get; } = new();

    /// <summary>What the estimator waits for, while it does.</summary>
    public string? Guidance { get; set; }

    public TrajectoryScore? Score { get; set; }

    /// <summary>The calibration as now learnt. It is replaced whole, and never changed.</summary>
    public IReadOnlyList<LearntParameter> Learnt { get; set; } = [];

    public bool IsFinished { get; set; }

    public void SetPose(in Estimate estimate)
    {
        lock (_gate)
        {
            _latest = estimate;
        }
    }

    public void SetFrame(ReadOnlySpan<TrackPoint> tracks, GrayImage? image)
    {
        lock (_gate)
        {
            _picture!.SetTracks(tracks);
            if (image is not null)
            {
                _picture.SetImage(image);
            }
        }
    }

    /// <summary>Shows a headline figure, in place of any with the same label.</summary>
    public void SetFigure(string label, string value)
    {
        lock (_gate)
        {
            _figures[label] = value;
        }
    }

    public void WritePresent(Utf8JsonWriter json)
    {
        json.WriteString("name", name);
        json.WriteBoolean("finished", IsFinished);
        json.WriteString("guidance", Guidance);
        lock (_gate)
        {
            if (_latest is { } estimate)
            {
                json.WriteStartObject("pose");
                json.WriteEstimate(estimate);
                json.WriteEndObject();
            }

            _picture?.Write(json);
            json.WriteObjects("figures", _figures, figure =>
            {
                json.WriteString("label", figure.Key);
                json.WriteString("value", figure.Value);
            });
        }
    }

    public void WriteHistory(Utf8JsonWriter json)
    {
        json.WriteFindings("findings", findings.ToArray());
        json.WriteObjects("calibration", LearntPart.Of(Learnt), part => WritePart(json, part));
        History.Write(json, Score);
    }

    public void WriteReport(Stream stream) => Page.Write(stream, JsonWriting.Object(json =>
    {
        WritePresent(json);
        WriteHistory(json);
    }).Span);

    private static void WritePart(Utf8JsonWriter json, LearntPart part)
    {
        json.WriteString("title", $"{part.Sensor}: {part.Title}");
        json.WriteString("advice", part.Advice);
        json.WriteObjects("figures", part.Figures, figure =>
        {
            var text = FigureText.Of(figure);
            json.WriteString("name", text.Name);
            json.WriteString("stated", text.Stated);
            json.WriteString("value", text.Value);
            json.WriteString("sigma", text.Sigma);
            json.WriteBoolean("revealed", figure.IsRevealed);
            json.WriteBoolean("differs", text.Differs);
        });
    }
}
