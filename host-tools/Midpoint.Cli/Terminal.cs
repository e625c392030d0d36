namespace Midpoint.Cli;

/// <summary>Where a command writes: results to <paramref name="Output"/>, progress and warnings to <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error);
