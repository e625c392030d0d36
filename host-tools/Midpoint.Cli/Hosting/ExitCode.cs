namespace Midpoint.Cli.Hosting;

/// <summary>The exit codes that scripts rely on.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int NoEstimate = 1;
    public const int BadInput = 2;
}
