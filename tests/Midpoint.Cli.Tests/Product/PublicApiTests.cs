using PublicApiGenerator;

namespace Midpoint.Cli.Tests;

/// <summary>What is public is promised, so no change to it may go unnoticed. MIDPOINT_UPDATE_API=1 writes the listings.</summary>
public sealed class PublicApiTests
{
    [Theory]
    [MemberData(nameof(DependencyTests.Libraries), MemberType = typeof(DependencyTests))]
    public void A_librarys_surface_is_as_listed(string library)
    {
        string path = Path.Combine(Repository.Root, "tests/Midpoint.Cli.Tests/Product/PublicApi", $"Midpoint.{library}.txt");
        string surface = DependencyTests.Load(library).GeneratePublicApi(new() { IncludeAssemblyAttributes = false });
        string[] lines = surface.ReplaceLineEndings("\n").Trim().Split('\n');
        if (Environment.GetEnvironmentVariable("MIDPOINT_UPDATE_API") == "1")
        {
            File.WriteAllText(path, string.Join('\n', lines) + "\n");
        }

        string[] listed = File.ReadAllLines(path);
        string[] changes =
            [.. listed.Except(lines).Select(line => $"- {line}"), .. lines.Except(listed).Select(line => $"+ {line}")];
        Assert.True(
            listed.SequenceEqual(lines),
            $"{string.Join('\n', changes)}\nThe public API has changed. If that is meant, run this with MIDPOINT_UPDATE_API=1.");
    }
}
