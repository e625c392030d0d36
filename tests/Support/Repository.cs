namespace Midpoint.Tests.Support;

/// <summary>Finds the checkout, and the optional folder of real recordings.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>Real recordings belong to others and are never committed: MIDPOINT_DATA names their folder.</summary>
    public static string Recordings { get; } =
        Environment.GetEnvironmentVariable("MIDPOINT_DATA") ?? Path.GetFullPath(Path.Combine(Root, "..", "shared", "data"));

    public static string? ReasonToSkipRecordings =>
        Directory.Exists(Recordings) ? null : "Needs the real recordings: set MIDPOINT_DATA to their folder.";

    public static string Recording(string relativePath) => Path.Combine(Recordings, relativePath);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "nanoFramework.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside a checkout.");
        }

        return folder.FullName;
    }
}
