using System.Xml.Linq;
using Mono.Cecil;

namespace Midpoint.Firmware.Tests.Nano;

public sealed class NanoRulesTests : IDisposable
{
    private static readonly string Esp32Folder = Path.Combine(Repository.Root, "firmware", "Midpoint.Firmware.Esp32");

    private readonly ModuleDefinition _image =
        ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, "Midpoint.NanoBuild.dll"));

    public void Dispose() => _image.Dispose();

    [Fact]
    public void The_firmware_is_built_on_the_real_mscorlib_and_keeps_to_what_nanoCLR_runs_rightly()
    {
        TypeDefinition[] types = [.. _image.GetTypes().Where(IsShipped)];

        Assert.Equal("mscorlib 1.17.11.0", Assert.Single(_image.AssemblyReferences.Select(name => $"{name.Name} {name.Version}")));
        Assert.Contains(types, type => type.Name == "Preintegrator");
        Assert.Empty(types.SelectMany(NanoRules.Breaches));
        Assert.InRange(types.SelectMany(type => type.Methods).Sum(method => method.Body?.CodeSize ?? 0), 1, 60_000);
    }

    [Fact]
    public void Nothing_that_the_loop_can_reach_allocates_but_the_platforms_i2c_call()
    {
        MethodDefinition step = _image.GetType("Midpoint.Firmware.BoardLoop").Methods.Single(method => method.Name == "Step");

        Assert.Equal(["Esp32Bus"], NanoRules.Allocations(step, IsShipped).Select(found => found.Split('.')[0]).Distinct());
    }

    [Fact]
    public void The_rules_catch_what_they_are_meant_to()
    {
        using var tests = ModuleDefinition.ReadModule(typeof(Offender).Assembly.Location);
        TypeDefinition offender = tests.GetTypes().Single(type => type.Name == nameof(Offender));

        Assert.Equal(
            ["checked arithmetic", "generics", "multi-dimensional array", "static field", "struct", "unsigned integer"],
            NanoRules.Breaches(offender).Select(breach => breach.Split(": ")[1]).Distinct().Order());
        Assert.Equal(["Offender.Box: box"],
            NanoRules.Allocations(offender.Methods.Single(method => method.Name == nameof(Offender.Step)), _ => true));
    }

    [Fact]
    public void The_nfproj_lists_exactly_the_sources()
    {
        string[] folders = [Esp32Folder, Path.Combine(Esp32Folder, "../Midpoint.Firmware"),
            Path.Combine(Repository.Root, "shared-math/Midpoint.Deltas")];
        IEnumerable<string> sources = folders.SelectMany(folder => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Where(file => !Path.GetRelativePath(folder, file).StartsWith("obj", StringComparison.Ordinal)));

        Assert.Equal(
            sources.Select(Path.GetFullPath).Order(),
            Project("Compile").Select(
                item => Path.GetFullPath(item.Attribute("Include")!.Value.Replace('\\', '/'), Esp32Folder)).Order());
    }

    [Fact]
    public void The_nfproj_references_exactly_its_packages()
    {
        string[] packages = [.. XDocument.Load(Path.Combine(Esp32Folder, "packages.config")).Descendants("package")
            .Select(package => $"{package.Attribute("id")!.Value}.{package.Attribute("version")!.Value}")];

        Assert.Equal(packages, Project("HintPath").Select(path => path.Value.Split('\\')[^3]));
        Assert.Contains($"nanoFramework.CoreLibrary.{_image.AssemblyReferences[0].Version.ToString(3)}", packages);
    }

    private static bool IsShipped(TypeDefinition type) =>
        (type.DeclaringType ?? type).Namespace is "Midpoint.Deltas" or "Midpoint.Firmware" or "Midpoint.Firmware.Esp32";

    private static IEnumerable<XElement> Project(string element) =>
        XDocument.Load(Path.Combine(Esp32Folder, "Midpoint.Firmware.Esp32.nfproj")).Descendants()
            .Where(found => found.Name.LocalName == element);

    private struct Offender
    {
        public static readonly float[,] Grid = new float[2, 2];

        public static T Same<T>(T value) => value;

        public static object Step(uint value) => Box(checked((int)value));

        public static object Box(int value) => value > 0 ? value : Grid;
    }
}
