using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Aiding;

/// <summary>A quantity that has much the same size everywhere on Earth.</summary>
/// <param name="Name">Opens its key <c>NAME_unit</c> and its finding <c>NAME-implausible</c>.</param>
/// <param name="Units">Those that loggers use, the SI unit first. Where two give a plausible size, the earlier is taken.</param>
/// <param name="Least">The least plausible size, in SI units.</param>
/// <param name="Expected">The usual size, in words.</param>
/// <param name="OtherCause">Advice for a size that no unit explains.</param>
internal sealed record AmbientQuantity(
    string Name, Dimension Dimension, string[] Units, double Least, double Most, string Expected, string OtherCause)
{
    public string UnitKey => $"{Name}_unit";
}

/// <summary>
/// A sensor of an <see cref="AmbientQuantity"/>. The size of its readings tells their unit, or that they are wrong.
/// </summary>
internal abstract class AmbientFormat(AidingKind kind, string[] names, AmbientQuantity quantity, params string[] keys)
    : AidFormat(kind, names, [quantity.UnitKey, .. keys])
{
    private const int SampledReadings = 500;

    /// <summary>A table that is narrower than this cannot be an IMU's log with further columns.</summary>
    protected const int ImuColumns = 6;

    public override bool IsIncidental => true;

    private string Implausible => $"{quantity.Name}-implausible";

    /// <summary>ROS prescribes SI units, but many drivers of these sensors do not keep to them.</summary>
    public override SensorSource OpenTopic(SensorSource messages, FindingLog log) =>
        messages.Settings.Find(quantity.UnitKey) is { } unit
            ? Scaled(messages, Units.Factor(unit.Text, quantity.Dimension)
                ?? throw unit.Error("This is not a unit of that sensor.", $"Use one of {string.Join(", ", quantity.Units)}."))
            : InLikelyUnit(messages, log);

    public override void Check(CheckedAid aid)
    {
        Measurement[] sample = Sample(aid.Readings());
        if (sample.Length > 0 && !IsPlausible(sample, 1, aid.Settings))
        {
            aid.Refuse(Implausible, $"It reads {MedianSize(sample, 1, aid.Settings):G4} {quantity.Units[0]}, where "
                + $"{quantity.Expected}. {UnitAdvice(aid.Name)} {quantity.OtherCause}");
            return;
        }

        StuckCheck.Run(aid);
    }

    /// <summary>The size of a reading, in the quantity's SI unit.</summary>
    protected abstract double Size(Measurement reading, SensorSettings settings);

    protected abstract Measurement Scale(Measurement reading, double factor);

    /// <summary>Converts readings whose unit is not stated, and says so unless they are in SI units already.</summary>
    protected SensorSource InLikelyUnit(SensorSource source, FindingLog log)
    {
        Measurement[] sample = Sample(source.Read(0));
        if (sample.Length == 0 || IsPlausible(sample, 1, source.Settings))
        {
            return source;
        }

        string evidence = $"No unit is stated, and it reads {MedianSize(sample, 1, source.Settings):G4} where {quantity.Expected}";
        foreach (string unit in quantity.Units)
        {
            if (Units.CommonFactor(unit, quantity.Dimension) is double factor && IsPlausible(sample, factor, source.Settings))
            {
                log.Add("unit-assumed", Severity.Warning, source.Origin,
                    $"{evidence}, so it is read as {unit}. Confirm with --set {source.Name}.{quantity.UnitKey}={unit}");
                return Scaled(source, factor);
            }
        }

        throw new InputException(source.Origin, null, $"{evidence}.", $"{UnitAdvice(source.Name)} {quantity.OtherCause}")
        {
            Code = Implausible,
        };
    }

    private static Measurement[] Sample(IEnumerable<Reading> readings) =>
        [.. readings.Take(SampledReadings).Select(reading => reading.Measurement)];

    private string UnitAdvice(string sensor) =>
        $"State its true unit ({string.Join(", ", quantity.Units)}) with --set {sensor}.{quantity.UnitKey}=UNIT.";

    private SensorSource Scaled(SensorSource source, double factor) => source.Select(reading => Scale(reading, factor));

    private double MedianSize(Measurement[] sample, double factor, SensorSettings settings) =>
        sample.Select(reading => Size(Scale(reading, factor), settings)).Median();

    private bool IsPlausible(Measurement[] sample, double factor, SensorSettings settings)
    {
        double size = MedianSize(sample, factor, settings);
        return size >= quantity.Least && size <= quantity.Most;
    }
}
