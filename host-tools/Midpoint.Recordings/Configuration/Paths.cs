using Midpoint.Recordings.Common;

namespace Midpoint.Recordings.Configuration;

/// <summary>Keeps the file names that a recording holds inside its folder.</summary>
internal static class Paths
{
    /// <summary>A name joined to a folder, or null if it is absolute or climbs out.</summary>
    public static string? Inside(string folder, string name)
    {
        string[] parts = name.Split('/', '\\');
        return parts[0].Length == 0 || parts.Contains("..") || name.Contains('\0') || name is [_, ':', ..]
            ? null
            : Path.Join([folder, .. parts]);
    }

    /// <summary>
    /// The file that a setting names: anywhere from the command line, and otherwise at or under its own file's folder.
    /// </summary>
    public static string Resolve(Setting setting)
    {
        string path = setting.File is null ? setting.Text : Inside(Path.GetDirectoryName(setting.File) ?? "", setting.Text)
            ?? throw setting.Error($"{Wording.Quote(setting.Text)} reaches outside this file's folder.",
            "Put the file there, or name it with --set.");
        return File.Exists(path) ? path : throw setting.Error($"There is no file {Wording.Quote(path)}.", "Check the name.");
    }
}
