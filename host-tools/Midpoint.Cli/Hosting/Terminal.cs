namespace Midpoint.Cli.Hosting;

/// <summary>
/// Where a command writes: results to <paramref name="Output"/>, progress and warnings to <paramref name="Error"/>.
/// </summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error)
{
    /// <summary>Whether <see cref="Error"/> is a screen on which a line can be rewritten.</summary>
    public bool IsInteractive { get; init; }
}
