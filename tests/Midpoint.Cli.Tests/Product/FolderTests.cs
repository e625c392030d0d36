using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Midpoint.Cli.Tests;

/// <summary>
/// Holds a project's folders to one direction. The compiler resolves each name, since a released public type keeps its namespace
/// whatever folder it moves to. Each subfolder, and the project's root, is a folder of its own.
/// </summary>
public sealed class FolderTests
{
    private const string RootFolder = "(root)";

    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Net.Http; global using System.Threading; global using System.Threading.Tasks;
        """;

    public static TheoryData<string> Projects =>
    [
        "Calibration",
        "Cli",
        "Estimation",
        "Fusion",
        "Recordings",
        "Link",
    ];

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_depend_one_way(string project)
    {
        string[] cycles = Cycles(Compile(project));
        Assert.True(cycles.Length == 0, string.Join("\n\n", cycles));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void An_internal_types_namespace_is_its_folder(string project)
    {
        string[] misplaced = Misplaced(Compile(project), $"Midpoint.{project}");
        Assert.True(misplaced.Length == 0, string.Join('\n', misplaced));
    }

    [Fact]
    public void A_cycle_is_found_though_its_types_share_a_namespace()
    {
        Compilation compilation = Compile("Sample", [
            ("A.cs", "namespace Sample; public class A { int Use() => B.Value; }"),
            ("Inner/B.cs", "namespace Sample; public class B { public const int Value = 1; C? c; }"),
            ("Inner/Deep/C.cs", "namespace Sample; class C { object a = new A(); }"),
            ("Apart/D.cs", "namespace Sample.Apart; class D { A? a; }")]);

        string cycle = Assert.Single(Cycles(compilation));
        Assert.Contains("Inner/Deep -> (root): C uses A", cycle);
        Assert.DoesNotContain("Apart", cycle);
        Assert.Equal(["Inner/Deep/C.cs: C belongs in Sample.Inner.Deep"], Misplaced(compilation, "Sample"));
    }

    /// <summary>Describes each set of folders that reach one another, with its weakest links first.</summary>
    private static string[] Cycles(Compilation compilation)
    {
        Use[] uses = [.. compilation.SyntaxTrees.SelectMany(tree => Uses(compilation.GetSemanticModel(tree))).Distinct()];
        ILookup<string, string> used = uses.ToLookup(use => use.From, use => use.To);
        Dictionary<string, HashSet<string>> reach = used.ToDictionary(folder => folder.Key, folder => Reach(folder.Key, used));
        bool Reaches(string from, string to) => reach.TryGetValue(from, out HashSet<string>? folders) && folders.Contains(to);

        return [.. uses.Where(use => Reaches(use.To, use.From))
            .GroupBy(use => string.Join(", ", reach[use.From].Where(folder => Reaches(folder, use.From)).Order()))
            .Select(cycle => $"These folders depend on one another: {cycle.Key}\n" + string.Join('\n', cycle
                .GroupBy(use => $"  {use.From} -> {use.To}: ", use => $"{use.User} uses {use.Used}")
                .OrderBy(link => link.Count()).Select(link => link.Key + string.Join(", ", link))))];
    }

    private static HashSet<string> Reach(string start, ILookup<string, string> used)
    {
        HashSet<string> reached = [];
        for (Stack<string> open = new([start]); open.Count > 0;)
        {
            foreach (string folder in used[open.Pop()].Except(reached).ToArray())
            {
                reached.Add(folder);
                open.Push(folder);
            }
        }

        return reached;
    }

    /// <summary>The types, and members of types, that a file takes from other folders.</summary>
    private static IEnumerable<Use> Uses(SemanticModel model) =>
        from node in model.SyntaxTree.GetRoot().DescendantNodes()
        where node is SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax or ElementAccessExpressionSyntax
        let symbol = model.GetSymbolInfo(node).Symbol
        let type = symbol as INamedTypeSymbol ?? symbol?.ContainingType
        where type is { IsAnonymousType: false, IsTupleType: false }
        from location in symbol.Locations
        where location.IsInSource && Folder(location.SourceTree!) != Folder(model.SyntaxTree)
        let user = Path.GetFileNameWithoutExtension(model.SyntaxTree.FilePath)
        select new Use(Folder(model.SyntaxTree), Folder(location.SourceTree!), user, type.Name);

    private static string[] Misplaced(Compilation compilation, string rootNamespace) =>
    [
        .. from type in compilation.GetSymbolsWithName(_ => true, SymbolFilter.Type)
           where type is { ContainingType: null, DeclaredAccessibility: not Accessibility.Public }
           from tree in type.Locations.Select(location => location.SourceTree!)
           let expected = Folder(tree) == RootFolder ? rootNamespace : $"{rootNamespace}.{Folder(tree).Replace('/', '.')}"
           where type.ContainingNamespace.ToDisplayString() != expected
           select $"{tree.FilePath}: {type.Name} belongs in {expected}",
    ];

    private static string Folder(SyntaxTree tree) =>
        tree.FilePath.LastIndexOf('/') is int slash and >= 0 ? tree.FilePath[..slash] : RootFolder;

    private static CSharpCompilation Compile(string project)
    {
        string root = Path.Combine(Repository.Root, "host-tools", $"Midpoint.{project}");
        (string, string)[] files =
        [
            .. from file in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories).Order()
               let path = Path.GetRelativePath(root, file).Replace('\\', '/')
               where path.Split('/')[0] is not ("bin" or "obj")
               select (path, File.ReadAllText(file)),
        ];

        Assert.NotEmpty(files);
        return Compile(project == "Cli" ? "midpoint" : $"Midpoint.{project}", files);
    }

    private static CSharpCompilation Compile(string assembly, (string Path, string Text)[] files) => CSharpCompilation.Create(
        assembly,
        files.Append((Path: "", Text: ImplicitUsings)).Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path)),
        ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(file => Path.GetFileNameWithoutExtension(file) != assembly)
            .Select(file => MetadataReference.CreateFromFile(file)),
        new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));

    private sealed record Use(string From, string To, string User, string Used);
}
