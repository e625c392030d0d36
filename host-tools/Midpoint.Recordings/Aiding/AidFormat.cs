using System.Globalization;
using Midpoint.Geometry;
using Midpoint.Recordings.Bags;
using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Streams;
using Midpoint.Recordings.Tables;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Aiding;

/// <summary>A figure of a sensor's calibration, as its files state it.</summary>
/// <param name="Values">One number or a list; none if the figure is not known.</param>
internal readonly record struct Figure(string Key, double[] Values, string Unit)
{
    public Figure(string key, double? value, string unit)
        : this(key, value is double number ? [number] : [], unit)
    {
    }
}

/// <summary>Gives a sensor's place at a reading, from its place at the one before and the seconds between them.</summary>
internal delegate Vector3D Locator(Measurement reading, Vector3D before, double seconds);

/// <summary>How one kind of aiding sensor is named, set, read, written and checked. <see cref="AidFormats"/> lists them.</summary>
/// <param name="names">The stem of its folders, and then other words for it.</param>
/// <param name="keys">Its settings, beyond those of every mounted sensor.</param>
internal abstract class AidFormat(AidingKind kind, string[] names, string[] keys) : SensorKind(names, [.. MountedKeys, .. keys])
{
    public AidingKind Kind => kind;

    /// <summary>The header that is written, after the time stamp.</summary>
    public abstract string Header { get; }

    /// <summary>The types of the ROS topics that are taken for this kind.</summary>
    public virtual string[] RosTypes => [];

    /// <summary>Whether its mounting's rotation affects what it reads.</summary>
    public virtual bool HasAxes => true;

    /// <summary>Whether <see cref="MountingSearch"/> can find a rotation that is not stated.</summary>
    public virtual bool ShowsMounting => false;

    /// <summary>How far the turns of <see cref="PoseOf"/> can be trusted; null for a sensor without poses.</summary>
    public virtual TurnSource? Turns => null;

    /// <summary>
    /// Whether it is often logged without being meant for use, as the extra sensors on an IMU's board are. Unless the user names
    /// such a sensor, a fault of it leaves it out and does not stop the run.
    /// </summary>
    public virtual bool IsIncidental => false;

    /// <summary>Adds the figures that the settings state.</summary>
    public abstract AidingCalibration ReadFigures(AidingCalibration aid, SensorSettings settings);

    /// <summary>The inverse of <see cref="ReadFigures"/>.</summary>
    public abstract Figure[] Figures(AidingCalibration aid);

    /// <summary>Whether a table that comes without a sensor's name is of this kind.</summary>
    public virtual bool Recognises(string path, TableLayout layout) => false;

    public abstract SensorSource OpenFile(string path, SensorSettings settings, FindingLog log);

    /// <summary>Applies the settings that are this kind's own to a bag's decoded messages.</summary>
    public virtual SensorSource OpenTopic(SensorSource messages, FindingLog log) => messages;

    /// <summary>Whether a topic that the user names for this kind can be decoded.</summary>
    public virtual bool Decodes(string rosType) => RosTypes.Contains(rosType);

    /// <summary>Decodes what follows a message's header. Null for a message that says it has no reading.</summary>
    /// <exception cref="InvalidDataException">The message is malformed, or holds no usable value.</exception>
    public virtual Measurement? Decode(string rosType, ref ByteReader message, long timeNs, int sensor) =>
        throw new InvalidDataException($"a {rosType} is no reading of this sensor");

    /// <summary>The cells under <see cref="Header"/>; null for a measurement of another kind.</summary>
    public abstract string? Row(AidingMeasurement measurement);

    /// <summary>Reports what the sensor shows by itself, or against the IMU.</summary>
    public virtual void Check(CheckedAid aid)
    {
    }

    public virtual Pose? PoseOf(Measurement measurement) => null;

    /// <summary>A fresh locator for one pass over the readings; null for a sensor that does not show the distance moved.</summary>
    public virtual Locator? NewLocator() => null;

    /// <summary>The likely cause, if any, of moving <paramref name="ratio"/> times as far as another sensor.</summary>
    public virtual string? ExplainDistance(string name, double ratio) => null;

    protected static string Cells(params double[] values) =>
        string.Join(',', values.Select(value => value.ToString(CultureInfo.InvariantCulture)));

    protected static string Cells(Vector3D? vector) => vector is var (x, y, z) ? Cells(x, y, z) : ",,";
}
