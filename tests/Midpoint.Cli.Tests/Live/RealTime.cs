namespace Midpoint.Cli.Tests;

/// <summary>
/// Tests in which virtual sensors keep time. A real sensor has a processor of its own, and a virtual one that waits for the
/// host's has no steady clock to align with. So these run alone, once the other test projects have left the machine quiet.
/// </summary>
[CollectionDefinition(nameof(RealTime), DisableParallelization = true)]
public sealed class RealTime
{
    private static readonly TimeSpan Look = TimeSpan.FromSeconds(2), Patience = TimeSpan.FromMinutes(3);

    /// <summary>Waits until a processor and a half are idle, or no longer.</summary>
    public static async Task AwaitQuiet()
    {
        double needed = Math.Min(1.5, 0.75 * Environment.ProcessorCount) * Look.TotalSeconds;
        for (TimeSpan waited = default; waited < Patience; waited += Look)
        {
            double before = IdleSeconds();
            await Task.Delay(Look);
            if (IdleSeconds() - before > needed)
            {
                return;
            }
        }
    }

    private static double IdleSeconds() => double.Parse(File.ReadAllText("/proc/uptime").Split(' ')[1], null);
}
