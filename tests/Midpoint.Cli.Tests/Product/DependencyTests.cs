using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace Midpoint.Cli.Tests;

public sealed class DependencyTests
{
    /// <summary>Each library, with all of ours that it may use.</summary>
    internal static readonly OrderedDictionary<string, string[]> Layers = new()
    {
        ["Deltas"] = [],
        ["Geometry"] = [],
        ["Firmware"] = ["Deltas"],
        ["Optimization"] = ["Geometry"],
        ["Sensors"] = ["Geometry"],
        ["Vision"] = ["Geometry", "Sensors"],
        ["Link"] = ["Deltas", "Geometry", "Sensors"],
        ["Estimation"] = ["Geometry", "Optimization", "Sensors", "Vision"],
        ["Recordings"] = ["Deltas", "Geometry", "Link", "Optimization", "Sensors", "Vision"],
        ["Simulation"] = ["Deltas", "Firmware", "Geometry", "Link", "Sensors", "Vision"],
        ["Calibration"] = ["Geometry", "Optimization", "Recordings", "Sensors", "Vision"],
        ["Fusion"] = ["Estimation", "Geometry", "Optimization", "Recordings", "Sensors", "Vision"],
    };

    public static TheoryData<string> Libraries => [.. Layers.Keys];

    internal static Assembly Load(string library) => Assembly.Load($"Midpoint.{library}");

    [Theory]
    [MemberData(nameof(Libraries))]
    public void A_library_uses_only_those_below_it(string library)
    {
        Assert.All(Layers[library], allowed => Assert.True(Layers.IndexOf(allowed) < Layers.IndexOf(library)));
        Assert.Subset(Layers[library].ToHashSet(), Ours(Load(library)));
    }

    [Fact]
    public void Every_library_has_its_layer() => Assert.Subset(Layers.Keys.ToHashSet(), Ours(typeof(Program).Assembly));

    [Theory]
    [InlineData("Geometry")]
    [InlineData("Optimization")]
    [InlineData("Estimation")]
    public void The_mathematics_knows_no_socket_console_environment_or_wall_clock(string library)
    {
        using var file = new PEReader(File.OpenRead(Load(library).Location));
        MetadataReader metadata = file.GetMetadataReader();
        HashSet<string> types =
            [.. metadata.TypeReferences.Select(handle => metadata.GetString(metadata.GetTypeReference(handle).Name))];
        HashSet<string> members =
            [.. metadata.MemberReferences.Select(handle => metadata.GetString(metadata.GetMemberReference(handle).Name))];

        Assert.Contains("Object", types);
        Assert.Empty(types.Intersect(["Socket", "Console", "Stopwatch", "DateTime", "DateTimeOffset"]));
        Assert.Empty(members.Intersect(["GetEnvironmentVariable", "get_TickCount", "get_TickCount64"]));
    }

    [Theory]
    [MemberData(nameof(Libraries))]
    public void No_library_knows_the_console(string library) =>
        Assert.DoesNotContain("System.Console", Load(library).GetReferencedAssemblies().Select(name => name.Name));

    private static HashSet<string> Ours(Assembly assembly) =>
        [.. assembly.GetReferencedAssemblies().Select(name => name.Name!.Split('.')).Where(parts => parts is ["Midpoint", _])
            .Select(parts => parts[1])];
}
