using Midpoint.Sensors;

namespace Midpoint.Recordings.Writing;

internal static class OutputFiles
{
    /// <summary>Refuses the empty name that an unset variable in a script gives.</summary>
    public static string RequireName(string folder) =>
        string.IsNullOrWhiteSpace(folder) ? throw new InputException("--out is empty. Name a folder.") : folder;

    /// <summary>Writes small text files, each whole or not at all, unless one of them is the input.</summary>
    public static void Write(string folder, string input, params (string Name, string Text)[] files)
    {
        if (files.Any(file => Path.GetFullPath(Path.Join(folder, file.Name)) == Path.GetFullPath(input)))
        {
            throw new InputException(input, null, "The output would overwrite this input.", "Choose another folder with --out.");
        }

        Directory.CreateDirectory(RequireName(folder));
        foreach (var (name, text) in files)
        {
            string path = Path.Join(folder, name);
            File.WriteAllText($"{path}.partial", text);
            File.Move($"{path}.partial", path, overwrite: true);
        }
    }
}
