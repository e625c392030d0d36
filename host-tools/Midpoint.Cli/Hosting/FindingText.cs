using Midpoint.Sensors;

namespace Midpoint.Cli.Hosting;

/// <summary>How a finding looks on the terminal.</summary>
internal static class FindingText
{
    public static string Name(Severity severity) => severity.ToString().ToLowerInvariant();

    public static string Line(Finding finding) => $"{Name(finding.Severity)} [{finding.Code}]: {finding.Message}";

    public static void Write(TextWriter writer, IEnumerable<Finding> findings)
    {
        foreach (Finding finding in findings)
        {
            writer.WriteLine(Line(finding));
        }
    }
}
