using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>An aiding sensor under check.</summary>
internal sealed class CheckedAid(SensorStream stream, AidingCalibration calibration, ImuSurvey survey, FindingLog log)
{
    public string Name => calibration.Name;

    public AidingCalibration Calibration => calibration;

    public SensorSettings Settings => stream.Source.Settings;

    public ImuSurvey Survey => survey;

    /// <summary>What <see cref="Reading.Line"/> counts.</summary>
    public string Item => stream.Source.Item;

    public bool IsRefused => stream.IsRefused;

    public IEnumerable<Reading> Readings() => stream.Read();

    public void Warn(string code, string message) => log.Add(code, Severity.Warning, Name, message);

    /// <inheritdoc cref="SensorStream.Refuse"/>
    public void Refuse(string code, string message) => stream.Refuse(code, message);

    /// <summary>Warns of a fault that has no sure cure. A sensor that the run can do without is left out.</summary>
    public void Distrust(string code, string message)
    {
        if (stream.Source.IsDispensable)
        {
            Refuse(code, message);
        }
        else
        {
            Warn(code, message);
        }
    }
}
