using System.CommandLine;
using Midpoint.Fusion;
using Midpoint.Recordings;

namespace Midpoint.Cli.Inputs;

/// <summary>The options that give settings.</summary>
internal sealed class SettingsOptions
{
    private readonly Option<string[]> _config = new("--config")
    {
        Description = "Settings, or calibration as Kalibr, VINS or Midpoint wrote it. May be repeated.",
        HelpName = "FILE",
    };

    private readonly Option<string[]> _set = new("--set")
    {
        Description = "One setting, such as imu0.accelerometer_unit=g. May be repeated.",
        HelpName = "key=value",
    };

    /// <summary>Short forms of the IMU's settings, with the unit that a bare number has in them.</summary>
    private readonly (Option<string> Option, string Key, string Unit)[] _shortForms = [];

    /// <param name="forLogs">Adds the short forms that a bare IMU log needs.</param>
    public SettingsOptions(Command command, bool forLogs = false)
    {
        if (forLogs)
        {
            _shortForms =
            [
                Form("--rate", "The IMU's rate, for a log without stamps.", "rate_hz", "Hz"),
                Form("--accelerometer-range", "The chip's range, for raw counts.", "accelerometer_range", "g"),
                Form("--gyroscope-range", "The chip's range, for raw counts.", "gyroscope_range", "deg/s"),
            ];
        }

        foreach (Option option in (Option[])[_config, _set, .. _shortForms.Select(form => form.Option)])
        {
            command.Add(option);
        }

        static (Option<string>, string, string) Form(string name, string description, string key, string unit) =>
            (new Option<string>(name) { Description = description, HelpName = unit }, key, unit);
    }

    /// <summary>The options of a run. Any key that belongs neither to them nor to a sensor is refused.</summary>
    public static FusionOptions BindAll(Settings settings)
    {
        var options = FusionOptions.From(settings);
        settings.RejectUnbound();
        return options;
    }

    public string[] Files(ParseResult parsed) => parsed.GetValue(_config) ?? [];

    public Settings Read(ParseResult parsed)
    {
        IEnumerable<string> shortForms = _shortForms.Select(form => (form.Key, form.Unit, Value: parsed.GetValue(form.Option)))
            .Where(form => form.Value is not null)
            .Select(form => $"imu0.{form.Key}={form.Value}{(form.Value!.Any(char.IsLetter) ? "" : form.Unit)}");
        return Settings.Load(Files(parsed), [.. shortForms, .. parsed.GetValue(_set) ?? []]);
    }

    /// <summary>For a verb that runs no estimator. It takes the same settings as a run, and refuses the same.</summary>
    public Settings ReadAsRunWould(ParseResult parsed)
    {
        Settings settings = Read(parsed);
        BindAll(settings);
        return settings;
    }
}
