using System.Numerics;
using System.Runtime.InteropServices;
using Midpoint.Benchmarks;

IBenchmark[] all =
[
    .. typeof(IBenchmark).Assembly.GetTypes()
        .Where(type => type.IsClass && !type.IsAbstract && type.IsAssignableTo(typeof(IBenchmark)))
        .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
        .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
];

if (args.Except(all.Select(benchmark => benchmark.Name)).Any())
{
    Console.Error.WriteLine("Usage: dotnet run --project tests/benchmarks [NAME...]");
    foreach (IBenchmark benchmark in all)
    {
        Console.Error.WriteLine($"  {benchmark.Name,-16}{benchmark.Description}");
    }

    return 2;
}

Console.WriteLine(
    $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}, {Environment.ProcessorCount} cores, " +
    $"{Vector<byte>.Count * 8}-bit vectors");
foreach (IBenchmark benchmark in all.Where(benchmark => args.Length == 0 || args.Contains(benchmark.Name)))
{
    Console.WriteLine($"\n## {benchmark.Name}: {benchmark.Description}\n");
    benchmark.Run();
}

return 0;
