using Midpoint.Recordings.Checks;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Rigs;
using Midpoint.Sensors;

namespace Midpoint.Recordings;

/// <summary>
/// What the user states beside a recording, as keys such as <c>imu0.accelerometer_unit</c> or <c>estimator.keyframes</c>.
/// Later files override earlier ones, and assignments override files.
/// </summary>
public sealed class Settings
{
    private readonly List<(string Section, string Key, Setting Setting)> _entries = [];
    private readonly HashSet<string> _bound = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads settings, and checks the sensors' keys.</summary>
    /// <param name="files">Midpoint's own settings, or calibration as EuRoC, Kalibr, VINS-Mono or VINS-Fusion have it.</param>
    /// <param name="assignments">Texts of the form <c>key=value</c>.</param>
    /// <exception cref="InputException">A file cannot be read, or a key is unknown.</exception>
    public static Settings Load(IEnumerable<string>? files, IEnumerable<string>? assignments)
    {
        var settings = new Settings();
        foreach (var (key, setting) in (files ?? []).SelectMany(Dialects.Read))
        {
            settings.Add(key, setting);
        }

        foreach (string assignment in assignments ?? [])
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } value])
            {
                throw new InputException(
                    $"--set {Wording.Quote(assignment)} is not key=value. Write it as in --set imu0.accelerometer_unit=g.");
            }

            string text = value[0] == '[' ? string.Concat(value.Where(letter => letter is not ('[' or ']'))) : value;
            settings.Add(key, new Setting(key, [text], null, null));
        }

        return settings;
    }

    /// <summary>A copy of a record of options, with the properties that a section's snake_case keys name.</summary>
    /// <exception cref="InputException">A key is unknown, or its value is not of the property's type.</exception>
    public T Bind<T>(string section, T defaults)
        where T : class
    {
        _bound.Add(section);
        return Section(section).Aggregate(defaults, (options, entry) =>
            (T)OptionBinder.With(options, $"{section}.", entry.Key, entry.Value));
    }

    /// <summary>Refuses any key that belongs to no sensor and to no section that was bound.</summary>
    public void RejectUnbound()
    {
        foreach (var (section, _, setting) in _entries.Where(entry =>
            SensorKinds.Of(entry.Section) is null && !_bound.Contains(entry.Section)))
        {
            throw setting.Error($"There is no section {Wording.Quote(section)}.",
                Wording.Suggest(section, [.. _bound.Order(), .. SensorKinds.All.Select(kind => $"{kind.Stem}0")]));
        }
    }

    /// <summary>A rig from these settings alone, for sensors that are live.</summary>
    /// <param name="imu">What the board says of its IMU. The keys of <c>imu0</c> override it.</param>
    /// <param name="sensors">The other sensors' names, such as <c>cam0</c> and <c>gnss0</c>.</param>
    /// <param name="report">Is told of what had to be assumed, and of settings that cannot be applied.</param>
    /// <exception cref="InputException">A camera has no calibration, or a value is wrong.</exception>
    public Rig ToRig(ImuCalibration imu, IEnumerable<string> sensors, Action<Finding>? report = null)
    {
        var own = new SensorSettings("imu0", SensorKind.Imu);
        own.State(imu, "the board");
        StatedByData.ConvertPerSampleNoise(ApplyTo(own), 1 / (imu.RateHz ?? 200));
        var log = new FindingLog();
        ImuCorrections.ReportUnusedOnDeltas(own, own.Name, log);
        Rig rig = RigBuilder.Build([own, .. sensors.Select(name =>
            ApplyTo(new SensorSettings(name,
                SensorKinds.Of(name) ?? throw new ArgumentException($"{name} is no sensor's name.", nameof(sensors)))))], log);
        RigCheck.Run(rig, log);
        foreach (Finding finding in log.Findings)
        {
            // Nothing stops for these: what is recorded meanwhile can be run again with the right settings.
            report?.Invoke(finding.Severity == Severity.Error ? finding with { Severity = Severity.Warning } : finding);
        }

        return rig;
    }

    internal SensorSettings ApplyTo(SensorSettings sensor)
    {
        foreach (var (key, setting) in Section(sensor.Name))
        {
            sensor.Set(key, setting);
        }

        return sensor;
    }

    /// <summary>The sensors that the settings speak of.</summary>
    internal IEnumerable<(string Name, SensorKind Kind)> Sensors() =>
        _entries.Select(entry => entry.Section).Distinct().Where(name => SensorKinds.Of(name) is not null)
            .Select(name => (name, SensorKinds.Of(name)!));

    internal IEnumerable<KeyValuePair<string, Setting>> Section(string section) => _entries
        .Where(entry => entry.Section.Equals(section, StringComparison.OrdinalIgnoreCase))
        .Select(entry => KeyValuePair.Create(entry.Key, entry.Setting));

    private void Add(string fullKey, Setting setting)
    {
        if (fullKey.Split('.', 2) is not [var section, var key])
        {
            string[] known =
                [.. SensorKinds.All.SelectMany(kind => kind.Keys.Select(name => $"{kind.Stem}0.{name}"))];
            string? meant = Wording.Nearest(fullKey, known.Select(name => name.Split('.')[1]));
            throw setting.Error("A key needs its sensor or section.",
                $"Write it as in {known.FirstOrDefault(name => name.Split('.')[1] == meant) ?? "imu0.rate_hz"}.");
        }

        if (SensorKinds.Of(section) is { } kind && !kind.Has(key))
        {
            throw setting.Error("There is no such setting.", Wording.Suggest(key, kind.Keys, $"{section}."));
        }

        _entries.Add((section.ToLowerInvariant(), key, setting));
    }
}
