using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Midpoint.Cli.Hosting;

namespace Midpoint.Cli.Tests;

/// <summary>Holds the manual to the product: its commands parse, its code compiles, and its links lead somewhere.</summary>
public sealed partial class ManualTests
{
    /// <summary>What the pages' code takes from the program around it.</summary>
    private const string Given = """
        Rig rig, IEnumerable<Measurement> measurements, Estimator estimator, MeasurementPipeline pipeline, Action<Pose> Use,
        Estimate smoothed, ImuSample sample, long fromNs, long toNs, long timeNs, ImuBias bias, ImuBias betterBias,
        ImuNoise noise, (double, double)[] points, string path
        """;

    private static readonly string[] Pages =
        [Path.Combine(Repository.Root, "README.md"), .. Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md")];

    [Fact]
    public void Every_command_parses()
    {
        var root = Program.CreateRoot(new Terminal(TextWriter.Null, TextWriter.Null));
        string[] commands = [.. Blocks("sh").SelectMany(block => Command().Matches(block.Replace("\\\n", "")))
            .Select(match => match.Groups[1].Value)];

        Assert.NotEmpty(commands);
        Assert.All(commands, command => Assert.Empty(root.Parse(command).Errors));
    }

    [Fact]
    public void Every_piece_of_code_compiles_against_the_public_types()
    {
        string usings = string.Concat(DependencyTests.Layers.Keys.Except(["Deltas", "Firmware"])
            .SelectMany(library => DependencyTests.Load(library).GetExportedTypes()).Select(type => type.Namespace)
            .Concat(["System", "System.Collections.Generic"]).Distinct().Select(name => $"using {name};"));
        MetadataReference[] references = [.. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator).Select(file => MetadataReference.CreateFromFile(file))];

        Assert.NotEmpty(Blocks("csharp"));
        Assert.All(Blocks("csharp"), code =>
        {
            // In a local function, so that the code may declare one of the given names itself.
            SyntaxTree tree = CSharpSyntaxTree.ParseText($"{usings} void Program({Given}) {{ void Page() {{ {code} }} }}");
            Assert.Empty(CSharpCompilation.Create("Page", [tree], references).GetDiagnostics()
                .Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error));
        });
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_its_heading()
    {
        var links = Pages.SelectMany(page => Link().Matches(File.ReadAllText(page)), (page, link) => (
            File: link.Groups[1].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value),
            Heading: link.Groups[2].Value)).ToArray();

        Assert.NotEmpty(links);
        Assert.All(links, link => Assert.True(File.Exists(link.File)));
        Assert.All(links.Where(link => link.Heading != ""), link => Assert.Contains(
            link.Heading, File.ReadLines(link.File).Where(line => line.StartsWith('#')).Select(Anchor)));
    }

    private static string Anchor(string heading) => string.Concat(
        heading.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(c => char.IsLetterOrDigit(c) || c is '-' or '_'));

    private static IEnumerable<string> Blocks(string language) => Pages.SelectMany(page => Block().Matches(File.ReadAllText(page)))
        .Where(block => block.Groups[1].Value == language).Select(block => block.Groups[2].Value);

    [GeneratedRegex(@"```(\w*)\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"^ *midpoint ([^|&>#\n]*)", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@"\]\(([^):#]*)#?([^):]*)\)")]
    private static partial Regex Link();
}
