namespace Midpoint.Benchmarks;

/// <summary>One benchmark. The program finds every class that implements this.</summary>
internal interface IBenchmark
{
    /// <summary>The word that selects it on the command line.</summary>
    string Name { get; }

    string Description { get; }

    /// <summary>Measures, and prints Markdown to standard output.</summary>
    void Run();
}
