namespace Midpoint.Estimation;

internal static class Tune
{
    public static readonly bool Log = Get("LOG", 0) > 0;

    public static double Get(string name, double fallback) =>
        Environment.GetEnvironmentVariable("T_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : fallback;
}
