using System.Text;

namespace Midpoint.Fusion.Pages;

/// <summary>Puts the one page together. With its data inside it is the report; without, it asks the viewer's server.</summary>
internal static class Page
{
    private static readonly string[] Styles = ["uPlot.min.css", "page.css"];
    private static readonly string[] Scripts =
        ["libraries.min.js", "scene.js", "picture.js", "plots.js", "calibration.js", "page.js"];

    /// <param name="data">JSON with no literal <c>&lt;</c> in it; empty for the viewer.</param>
    public static void Write(Stream stream, ReadOnlySpan<byte> data)
    {
        Copy("page.html", stream);
        Embed("style", Styles, stream);
        stream.Write("<!--\n"u8);
        Copy("LICENSES.txt", stream);
        stream.Write("-->\n<script id=\"data\" type=\"application/json\">"u8);
        stream.Write(data);
        stream.Write("</script>\n"u8);
        Embed("script", Scripts, stream);
    }

    private static void Embed(string tag, string[] assets, Stream stream)
    {
        foreach (string asset in assets)
        {
            stream.Write(Encoding.UTF8.GetBytes($"<{tag}>\n"));
            Copy(asset, stream);
            stream.Write(Encoding.UTF8.GetBytes($"</{tag}>\n"));
        }
    }

    private static void Copy(string asset, Stream stream)
    {
        using Stream source = typeof(Page).Assembly.GetManifestResourceStream(asset)!;
        source.CopyTo(stream);
    }
}
